# The runtime, the parallel operations and cells, beside oneTBB, OpenMP and a reader-writer lock.

PACKAGES_bench += libtbb-dev
PACKAGES_bench-parallel += g++ libbenchmark-dev libtbb-dev
PACKAGES_lint += libomp-dev

PARALLEL_BENCH := $(BUILD)/bin/pfa-bench-parallel

$(BUILD)/obj/bench/parallel/%: OWN_FLAGS += -fopenmp
$(PARALLEL_BENCH): OWN_LIBS += $(BENCH_LIBS) -ltbb -fopenmp
$(PARALLEL_BENCH): $(call objects,$(wildcard bench/parallel/*.cc)) $(BENCH_SHIM) $(LIBRARY)
	$(LINK_CXX)

.PHONY: bench-parallel
bench-parallel: $(PARALLEL_BENCH) ## time forks, parallel operations and cells; ARGS picks some
	@$< $(ARGS)
