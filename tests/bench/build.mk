# The benchmarks' baselines are tested in every variant, and pfa-bench itself in the plain one.

$(BUILD)/obj/tests/bench/%: OWN_FLAGS += -Ibench
$(BUILD)/tests/bench/test_baselines: $(call objects,$(wildcard bench/baselines/*.c))
