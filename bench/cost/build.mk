# How long the meter takes: see docs/cost.md.

COST_BENCH := $(BUILD)/bin/bench-cost

$(COST_BENCH): OWN_LIBS += $(BENCH_LIBS)
$(COST_BENCH): $(call objects,bench/cost/meter.c) $(BENCH_SHIM) $(LIBRARY)
	$(LINK_CXX)

.PHONY: bench-cost
bench-cost: $(COST_BENCH) ## time cost mode on ten million operations
	@$(COST_BENCH)
PACKAGES_bench-cost = $(PACKAGES_bench)
