# The model tests run once more in check mode, where no handle takes the inline paths and any
# mistake of ownership in the collections is caught.

.PHONY: check-collections-checked
check-collections-checked: $(addprefix $(BUILD)/tests/collections/test_,random threads unionfind)
	@for test in $^; do echo "== PFA_CHECK=1 $$test" && PFA_CHECK=1 $(RUN_TEST) $$test 2>&1 || exit; done

# The benchmark compares its contenders' answers, so a short run tests it.
.PHONY: check-collections-bench
check-collections-bench: $(BUILD)/bin/pfa-bench-collections
	@echo "== $<" && $(RUN_TEST) $< 5000 1 >/dev/null

ifeq ($(VARIANT),plain)
check-collections: check-collections-checked check-collections-bench
endif
