# `make test` runs `make check` in each variant.
#
# Every tests/AREA/test_NAME.c is a cmocka program, linked with tests/support and with the other .c
# files of its folder. It runs in every variant but the tiny ones, which only TINY_AREAS use.
# A build.mk adds any other kind of test as a prerequisite of `check`.

VARIANTS ?= plain asan tsan tiny-asan tiny-tsan
TINY_AREAS := array
JOBS ?= $(shell nproc)

PACKAGES_test += g++ libcmocka-dev pkg-config python3
PACKAGES_check = $(PACKAGES_test)

TEST_AREAS := $(sort $(patsubst tests/%/,%,$(dir $(wildcard tests/*/test_*.c))))
TEST_SUPPORT := $(call objects,$(wildcard tests/support/*.c))

# Runs a test with a deadline, and tells it where the built programs and the data are.
RUN_TEST = PFA_BUILD="$(abspath $(BUILD))" PFA_DATA="$(abspath $(DATA))" timeout -s KILL 600

$(BUILD)/obj/tests/%: OWN_FLAGS += -Itests -Isrc

define test_area
TESTS_$(1) := $$(patsubst %.c,$(BUILD)/%,$$(wildcard tests/$(1)/test_*.c))
$$(TESTS_$(1)): $$(call objects,$$(filter-out tests/$(1)/test_%,$$(wildcard tests/$(1)/*.c)))
.PHONY: check-$(1)
check-$(1): $$(addsuffix .run,$$(TESTS_$(1)))
endef
$(foreach area,$(TEST_AREAS),$(eval $(call test_area,$(area))))

TEST_PROGRAMS := $(foreach area,$(TEST_AREAS),$(TESTS_$(area)))
$(TEST_PROGRAMS): OWN_LIBS += -lcmocka -lm
$(TEST_PROGRAMS): $(BUILD)/%: $(BUILD)/obj/%.o $(TEST_SUPPORT) $(LIBRARY)
	$(LINK)

.PHONY: test check $(addsuffix .run,$(TEST_PROGRAMS))
$(addsuffix .run,$(TEST_PROGRAMS)): %.run: %
	@echo "== $<" && $(RUN_TEST) $< 2>&1

check: $(addprefix check-,$(if $(filter tiny-%,$(VARIANT)),$(TINY_AREAS),$(TEST_AREAS))) ## run the tests in one VARIANT

test: ## run the tests in every variant: plain, sanitized, and with tiny thresholds
	@for variant in $(VARIANTS); do \
		$(MAKE) $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS)) -Otarget VARIANT=$$variant check || exit; \
	done
	@echo "All tests passed."
