# The examples, run as a user runs them. They start no threads, so two variants are enough.

PACKAGES_test += xz-utils

.PHONY: check-examples check-example-programs
check-examples: check-example-programs
check-example-programs: examples
	@echo "== tests/examples" && PFA_VARIANT=$(VARIANT) $(RUN_TEST) python3 -B tests/examples/run.py

ifneq ($(filter plain asan,$(VARIANT)),)
check: check-examples
endif
