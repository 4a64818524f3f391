# The checkers' tests link the checkers, and not the part of pfa-stress that runs threads.
STRESS_CHECKERS := cells check leaves lineage parse shrink support syntax values words
$(BUILD)/obj/tests/stress/%: OWN_FLAGS += -Itools
$(TESTS_stress): $(call objects,$(STRESS_CHECKERS:%=tools/stress/%.c))

# pfa-stress on a library with faults that $PFA_FAULT switches on. One is compiled into the real
# sources, and the others stand between the program and the library.
STRESS_FAULTY := $(BUILD)/tests/stress/pfa-stress-faulty
STRESS_SPLIT_CAS := $(patsubst %.c,$(BUILD)/obj/split-cas/%.o,$(wildcard src/store/*.c src/array/*.c))
STRESS_WRAPPED := get read diff is_leaf release pop

$(BUILD)/obj/split-cas/%.o: %.c
	$(call say,CC) mkdir -p $(@D) && $(CC) $(ALL_CPPFLAGS) -Isrc $(ALL_CFLAGS) -O1 -g0 \
		-include tests/stress/faults/split_cas.h -MMD -MP -c -o $@ $<

$(STRESS_FAULTY): OWN_LIBS += $(STRESS_WRAPPED:%=-Wl,--wrap=pfa_%)
$(STRESS_FAULTY): $(call objects,$(wildcard tools/stress/*.c tests/stress/faults/*.c)) \
		$(STRESS_SPLIT_CAS) $(LIBRARY)
	$(LINK)

.PHONY: check-stress-pass check-stress-program
check-stress-program: $(BUILD)/bin/pfa-stress $(STRESS_FAULTY)
	@echo "== tests/stress/program.py" && $(RUN_TEST) python3 -B tests/stress/program.py 2>&1

# A short seeded pass, on few threads and on many.
STRESS_OPERATIONS := $(if $(findstring san,$(VARIANT)),$(if $(findstring tsan,$(VARIANT)),200000,700000),4000000)
check-stress-pass: $(BUILD)/bin/pfa-stress
	@echo "== $<" && for threads in 2 5; do $(RUN_TEST) $< --quiet --threads $$threads \
		--seed $$threads --operations $(STRESS_OPERATIONS) --timeline || exit; done

check check-stress: check-stress-pass
check-stress: $(if $(filter plain,$(VARIANT)),check-stress-program)
