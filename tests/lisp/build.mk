# pfa-lisp, run as a user runs it.

.PHONY: check-lisp
check-lisp: $(BUILD)/bin/pfa-lisp
	@echo "== tests/lisp" && PFA_VARIANT=$(VARIANT) $(RUN_TEST) \
		python3 -B -m unittest discover -s tests/lisp -p 'test_*.py' 2>&1

ifneq ($(filter plain asan tsan,$(VARIANT)),)
check: check-lisp
endif

# Guided fuzzing, from the suite's files and from a payload cut out of an image.
FUZZ_SECONDS ?= 60
LISP_FUZZ_BUILD := build/lisp-fuzz
LISP_FUZZER := $(BUILD)/tests/lisp/fuzzer
LISP_FUZZ_RUN := $(LISP_FUZZ_BUILD)/tests/lisp/fuzzer -max_total_time=$(FUZZ_SECONDS) -timeout=120 \
	-detect_leaks=0 -verbosity=0 -print_final_stats=1 -artifact_prefix=$(LISP_FUZZ_BUILD)/
PACKAGES_fuzz-lisp = $(PACKAGES_lisp) clang libclang-rt-dev

$(BUILD)/obj/tests/lisp/%: OWN_FLAGS += -Iclients/lisp
$(LISP_FUZZER): OWN_LIBS += -fsanitize=fuzzer $(LISP_LIBS)
$(LISP_FUZZER): $(call objects,tests/lisp/fuzz/entry.c $(wildcard clients/lisp/*/*.c)) $(LIBRARY)
	$(LINK)

.PHONY: fuzz-lisp
fuzz-lisp: ## fuzz pfa-lisp's reader and image loader, for FUZZ_SECONDS each
	@$(MAKE) VARIANT=asan BUILD=$(LISP_FUZZ_BUILD) CC=clang CFLAGS="-g -fsanitize=fuzzer-no-link" \
		$(firstword $(LISP_FUZZ_RUN))
	@mkdir -p $(LISP_FUZZ_BUILD)/source $(LISP_FUZZ_BUILD)/images
	@tail -c +21 tests/lisp/format1.img | head -c -4 >$(LISP_FUZZ_BUILD)/images/format1
	@printf '\1\0\0\0\0\0\0\0\0\0' >$(LISP_FUZZ_BUILD)/images/one-pair
	$(LISP_FUZZ_RUN) $(LISP_FUZZ_BUILD)/source tests/lisp/suite
	PFA_FUZZ_IMAGES=1 $(LISP_FUZZ_RUN) $(LISP_FUZZ_BUILD)/images
