# The examples, run as a user runs them. Only test_threads.py needs ThreadSanitizer.

PACKAGES_test += xz-utils

THREADED_EXAMPLES := $(addprefix $(BUILD)/bin/,sudoku dpll snapshots mergesort)
if_tsan = $(if $(filter tsan,$(VARIANT)),$(1),$(2))

.PHONY: check-examples check-example-programs
check-examples: check-example-programs
check-example-programs: $(call if_tsan,$(THREADED_EXAMPLES),examples)
	@echo "== tests/examples" && PFA_VARIANT=$(VARIANT) $(RUN_TEST) python3 -B tests/examples/run.py \
		$(call if_tsan,test_threads.py)

ifneq ($(filter plain asan tsan,$(VARIANT)),)
check: check-examples
endif
