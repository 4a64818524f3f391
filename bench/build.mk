# The benchmarks. A program that uses shim/shim.h depends on $(BENCH_SHIM), adds $(BENCH_LIBS) to
# its OWN_LIBS, and links with $(LINK_CXX).

BENCH_SHIM := $(call objects,bench/shim/shim.cc)
BENCH_LIBS := -lbenchmark -lm
BENCH_BASELINES := $(call objects,$(wildcard bench/baselines/*.c))
BENCH := $(BUILD)/bin/pfa-bench

PACKAGES_bench += g++ libbenchmark-dev
PACKAGES_test += libbenchmark-dev

$(BUILD)/obj/bench/%: OWN_FLAGS += -Ibench

# A loop of a few cycles can take twice as long if it happens to straddle a cache line.
$(BUILD)/obj/bench/contenders/%.o $(BUILD)/obj/bench/baselines/%.o: OWN_FLAGS += -falign-loops=64

$(BENCH): OWN_LIBS += $(BENCH_LIBS) -ldl
$(BENCH): $(call objects,$(wildcard bench/harness/*.c bench/contenders/*.c)) $(BENCH_BASELINES) \
		$(BENCH_SHIM) $(LIBRARY)
	$(LINK_CXX)
