# pfa-sheet: its engine in every variant, and its commands, as a user runs them, in two.

PACKAGES_test += $(PACKAGES_sheet) python3
PACKAGES_fuzz-sheet = $(PACKAGES_sheet) clang libclang-rt-dev

# This file is read before the client's own, so it cannot use those variables in prerequisites.
SHEET_TESTED := $(wildcard $(patsubst %,clients/sheet/%/*.c,common model formula eval functions \
	recalc))

$(BUILD)/obj/tests/sheet/%: OWN_FLAGS += $(SHEET_FLAGS)
$(TESTS_sheet): $(call objects,$(SHEET_TESTED))

.PHONY: check-sheet-commands fuzz-sheet
check-sheet-commands: sheet
	@echo "== tests/sheet" && $(RUN_TEST) python3 -B -m unittest discover -s tests/sheet 2>&1

ifneq ($(filter plain asan,$(VARIANT)),)
check-sheet: check-sheet-commands
endif

SHEET_FUZZER := $(BUILD)/bin/pfa-sheet-fuzzer
$(SHEET_FUZZER): OWN_LIBS += -fsanitize=fuzzer -lm
$(SHEET_FUZZER): $(call objects,tests/sheet/fuzzer/main.c tests/sheet/fuzz.c tests/sheet/fixture.c \
	$(SHEET_TESTED)) $(LIBRARY)
	$(LINK)

FUZZ_SECONDS ?= 60

fuzz-sheet: ## fuzz pfa-sheet's formula parser and evaluator with libFuzzer, for FUZZ_SECONDS
	@$(MAKE) VARIANT=asan BUILD=build/fuzz CC=clang CFLAGS="-g -fsanitize=fuzzer-no-link" \
		build/fuzz/bin/pfa-sheet-fuzzer
	@mkdir -p build/fuzz/corpus && grep -v '^#' tests/sheet/functions.tsv | cut -f1 | \
		split -l1 -a3 - build/fuzz/corpus/case-
	build/fuzz/bin/pfa-sheet-fuzzer -max_total_time=$(FUZZ_SECONDS) -max_len=300 \
		-artifact_prefix=build/fuzz/ build/fuzz/corpus
