# The reactive library's two schedulers, on the MV-RP paper's graphs.

BENCH_REACTIVE := $(BUILD)/bin/pfa-bench-reactive
PACKAGES_bench-reactive += g++ libbenchmark-dev

# clients/reactive/build.mk is read later, and adds the library and the philosophers' table.
$(BUILD)/obj/bench/reactive/%: OWN_FLAGS += -Iclients/reactive
$(BENCH_REACTIVE): OWN_LIBS += $(BENCH_LIBS)
$(BENCH_REACTIVE): $(call objects,$(wildcard bench/reactive/*.c)) $(BENCH_SHIM) $(LIBRARY)
	$(LINK_CXX)

.PHONY: bench-reactive
bench-reactive: $(BENCH_REACTIVE) ## race MV-RP against a global lock; ARGS="THREADS ROUNDS"
	@$< $(ARGS)
