# Formatting, static analysis and strict compiles. LINT_ONLY=PREFIX narrows them to some paths.

PACKAGES_lint += clang clang-format clang-tidy g++ shellcheck flake8 mypy $(PACKAGES_test) \
	$(PACKAGES_bench)
PACKAGES_format += clang-format

ifneq ($(filter lint lint-% format,$(MAKECMDGOALS)),)
LINT_FILES := $(filter $(or $(addsuffix %,$(LINT_ONLY)),%),$(wildcard $(shell mk/sources.sh)))
endif
LINT_UNITS := $(filter %.c %.cc,$(LINT_FILES))
LINT_C := $(LINT_UNITS) $(filter %.h,$(LINT_FILES))
LINT_SHELL := $(filter %.sh .ci/run,$(LINT_FILES))
LINT_PYTHON := $(filter %.py,$(LINT_FILES))
LINT_TYPED := $(strip $(foreach file,$(LINT_PYTHON),$(if $(findstring tests/,$(file)),,$(file))))

.PHONY: format lint lint-format lint-units lint-scripts
format: ## format the C and C++ sources
	clang-format -i $(LINT_C)

lint: lint-format lint-scripts lint-units ## check formatting, lint, and compile strictly

lint-format:
	$(if $(LINT_C),@clang-format --dry-run --Werror $(LINT_C))

lint-scripts:
	$(if $(LINT_SHELL),shellcheck -x $(LINT_SHELL))
	$(if $(LINT_PYTHON),flake8 --max-line-length 100 $(LINT_PYTHON))
	$(if $(LINT_TYPED),mypy --strict --cache-dir $(BUILD)/mypy $(LINT_TYPED))

# A stamp lies beside its object, so that it takes the same OWN_FLAGS. gcc compiles in full, because
# some of its warnings come from the optimiser.
lint-units: $(patsubst %.o,%.lint,$(call objects,$(LINT_UNITS)))

lint_unit = $(call say,LINT) mkdir -p $(@D) && \
	$(1) $(ALL_CPPFLAGS) $(3) -g0 -Werror -MMD -MP -MT $@ -MF $@.d -S -o /dev/null $< && \
	$(2) $(ALL_CPPFLAGS) $(3) -Werror -fsyntax-only $< && \
	{ clang-tidy --quiet $< -- $(ALL_CPPFLAGS) $(3) >$@.log 2>&1 || { cat $@.log; false; }; } && \
	touch $@

$(BUILD)/obj/%.lint: %.c .clang-tidy
	$(call lint_unit,gcc,clang,$(ALL_CFLAGS))

$(BUILD)/obj/%.lint: %.cc .clang-tidy
	$(call lint_unit,g++,clang++,$(ALL_CXXFLAGS))
