# The benchmarks. A program that uses shim/shim.h depends on $(BENCH_SHIM), adds $(BENCH_LIBS) to
# its OWN_LIBS, and links with $(LINK_CXX).

BENCH_SHIM := $(call objects,bench/shim/shim.cc)
BENCH_LIBS := -lbenchmark -lm

PACKAGES_bench += g++ libbenchmark-dev
PACKAGES_test += libbenchmark-dev

$(BUILD)/obj/bench/%: OWN_FLAGS += -Ibench
