PACKAGES_bench-lisp = $(PACKAGES_lisp) guile-3.0 python3

.PHONY: bench-lisp
bench-lisp: $(BUILD)/bin/pfa-lisp ## time pfa-lisp against Guile, and on two workers
	@python3 -B bench/lisp/compare.py $<
