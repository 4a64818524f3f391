# The checkers' tests link the checkers, and not the part of pfa-stress that runs threads.
STRESS_CHECKERS := cells check leaves lineage parse shrink support syntax values words
$(BUILD)/obj/tests/stress/%: OWN_FLAGS += -Itools
$(TESTS_stress): $(call objects,$(STRESS_CHECKERS:%=tools/stress/%.c))

# pfa-stress on a library with faults that $PFA_FAULT switches on. One is compiled into the real
# sources, and the others stand between the program and the library.
STRESS_FAULTY := $(BUILD)/tests/stress/pfa-stress-faulty
STRESS_SPLIT_CAS := $(patsubst %.c,$(BUILD)/obj/split-cas/%.o,$(wildcard src/store/*.c \
	src/array/*.c))
STRESS_WRAPPED := get read diff is_leaf release pop cell_store cell_modify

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
STRESS_SANITIZED := $(if $(findstring tsan,$(VARIANT)),200000,700000)
STRESS_OPERATIONS := $(if $(findstring san,$(VARIANT)),$(STRESS_SANITIZED),4000000)
check-stress-pass: $(BUILD)/bin/pfa-stress
	@echo "== $<" && for threads in 2 5; do $(RUN_TEST) $< --quiet --threads $$threads \
		--seed $$threads --operations $(STRESS_OPERATIONS) --timeline || exit; done

check check-stress: check-stress-pass
check-stress: $(if $(filter plain,$(VARIANT)),check-stress-program)

# How many of the explorer's planted faults real threads find. MUTANTS has the script's options.
.PHONY: stress-mutants
PACKAGES_stress-mutants += python3
stress-mutants: ## measure which planted faults pfa-stress catches
	@PYTHONPATH=tests/explore/mutants python3 -B tests/stress/mutants/hunt.py \
		$(BUILD)/stress-mutants $(MUTANTS) \
		--compile="$(CC) -std=c11 -D_GNU_SOURCE $(CFLAGS)" --libraries="$(LIBRARY_LIBS)"

# Pieces of a soak: one run for each seed, on 2, 3, 4 and 8 threads in turn.
SOAK_SEEDS ?= 1 2 3 4 5 6 7 8
SOAK_OPERATIONS ?= 125000000

.PHONY: soak
soak: $(BUILD)/bin/pfa-stress ## check a billion operations on real threads
	@for seed in $(SOAK_SEEDS); do threads=$$((seed % 4 ? seed % 4 + 1 : 8)); \
		$< --threads $$threads --seed $$seed --operations $(SOAK_OPERATIONS) --timeline \
			--save $(BUILD)/soak-history.txt || exit; \
	done

# The array's tests and a pass of pfa-stress, cross-compiled and run under qemu.
ARM_TARGET := aarch64-linux-gnu
ARM_BUILD := $(abspath build/aarch64)
ARM_LIBRARIES := $(abspath build/arm64-libraries)
ARM_GOALS ?= check-array check-store check-cell check-stress-pass
PACKAGES_check-arm += gcc-$(ARM_TARGET) libc6-dev-arm64-cross qemu-user
RUN_TEST += $(EMULATOR)

# One test reads all that an aborting child prints. qemu adds a line to that, unless its core dump
# fails, so the dump gets a limit of one byte and a folder that is out of the way.
ARM_EMULATOR := env -C $(ARM_BUILD) prlimit --core=1 qemu-aarch64 -L /usr/$(ARM_TARGET)

$(ARM_LIBRARIES)/unpacked:
	tests/stress/arm_libraries.sh $(@D) libcmocka0 libcmocka-dev liburcu8 liburcu-dev
	@touch $@

.PHONY: check-arm
check-arm: $(ARM_LIBRARIES)/unpacked ## run the array's tests for AArch64 under qemu
	@$(MAKE) VARIANT=plain BUILD=$(ARM_BUILD) CC=$(ARM_TARGET)-gcc AR=$(ARM_TARGET)-ar \
		CPPFLAGS="-isystem $(ARM_LIBRARIES)/usr/include \
			-isystem $(ARM_LIBRARIES)/usr/include/$(ARM_TARGET)" \
		LDFLAGS="-L$(ARM_LIBRARIES)/usr/lib/$(ARM_TARGET) \
			-Wl,-rpath,$(ARM_LIBRARIES)/usr/lib/$(ARM_TARGET)" \
		EMULATOR="$(ARM_EMULATOR)" $(ARM_GOALS)
