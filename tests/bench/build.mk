# The benchmarks' baselines are tested in every variant, and pfa-bench itself in the plain one.

$(BUILD)/obj/tests/bench/%: OWN_FLAGS += -Ibench
$(BUILD)/tests/bench/test_baselines: $(call objects,$(wildcard bench/baselines/*.c))

LIAR := $(BUILD)/tests/bench/liar.so
$(BUILD)/obj/tests/bench/peer/%: OWN_FLAGS += -fPIC
$(LIAR): $(call objects,tests/bench/peer/liar.c)
	$(call link_with,$(CC) -shared)

.PHONY: check-bench-program
check-bench-program: $(BUILD)/bin/pfa-bench $(LIAR)
	@echo "== tests/bench/test_program.py" && $(RUN_TEST) python3 -B tests/bench/test_program.py 2>&1

ifeq ($(VARIANT),plain)
check-bench: check-bench-program
endif
