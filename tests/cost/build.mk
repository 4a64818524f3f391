# The array refers to the modes, which the explorer leaves off, and so links as they are.
$(BUILD)/tests/explore/explore: $(LIBRARY)

# test_meter refuses the meter its memory.
$(BUILD)/tests/cost/test_meter: OWN_LIBS += -Wl,--wrap=calloc,--wrap=realloc

# ---- pfa-cost and PFA_CHECK, on whole programs ----

PACKAGES_test += binutils

COST_SUBJECT := $(BUILD)/tests/cost/subject
COST_SUBJECT_OBJECT := $(call objects,tests/cost/subject/subject.c)

$(BUILD)/obj/tests/cost/subject/%: OWN_FLAGS += -g
$(COST_SUBJECT): $(COST_SUBJECT_OBJECT) $(LIBRARY)
	$(LINK)
$(COST_SUBJECT)-shared: OWN_LIBS += $(SHARED_LIBRARY) -Wl,-rpath,$(abspath $(BUILD)/lib)
$(COST_SUBJECT)-shared: $(COST_SUBJECT_OBJECT) $(SHARED_LIBRARY)
	$(LINK)
$(COST_SUBJECT)-cxx: $(call objects,tests/cost/subject/branch.cc) $(LIBRARY)
	$(LINK_CXX)

.PHONY: check-cost-programs
check-cost-programs: $(BUILD)/bin/pfa-cost $(addprefix $(COST_SUBJECT),-shared -cxx) $(COST_SUBJECT)
	@echo "== tests/cost/test_programs.py" && $(RUN_TEST) python3 -B tests/cost/test_programs.py 2>&1

check-cost: $(if $(filter plain asan,$(VARIANT)),check-cost-programs)

# ---- The other tests again, in check mode ----

# These reach beneath the public calls, so they run unchecked even under `PFA_CHECK=1 make check`.
UNCHECKED_TESTS := $(addprefix $(BUILD)/tests/store/,test_late_release test_log)
$(addsuffix .run,$(UNCHECKED_TESTS)) check-explore check-stress-program: export PFA_CHECK := 0

# The other areas left out make no arrays.
CHECKED_TESTS := $(filter-out $(UNCHECKED_TESTS) $(TESTS_task) $(TESTS_bench) $(TESTS_stress), \
	$(TEST_PROGRAMS))

.PHONY: check-checked check-checked-programs $(addsuffix .checked,$(CHECKED_TESTS))
$(addsuffix .checked,$(CHECKED_TESTS)): %.checked: %
	@$(RUN_TEST) tests/cost/checked.sh $<

# The real inputs would take half a minute more. `PFA_CHECK=1 make check-examples` has them.
check-checked-programs: override DATA := $(BUILD)/no-data
check-checked-programs: examples $(BUILD)/bin/pfa-stress
	@$(RUN_TEST) tests/cost/checked.sh python3 -B tests/examples/run.py
	@$(RUN_TEST) tests/cost/checked.sh $(BUILD)/bin/pfa-stress --quiet --operations 200000

check-checked: $(addsuffix .checked,$(CHECKED_TESTS)) check-checked-programs ## run the tests and examples with PFA_CHECK=1

check: $(if $(filter plain,$(VARIANT)),check-checked)
# The watched handles' own atomics, under threads.
check: $(if $(filter tsan,$(VARIANT)),$(BUILD)/tests/cell/test_threads.checked)
