# The explorer runs the library's own sources on chosen schedules: see docs/exploring.md.

EXPLORE_DIR := tests/explore
EXPLORE_ENGINE := $(call objects,$(wildcard $(EXPLORE_DIR)/engine/*.c))
EXPLORE_SCENARIOS := $(wildcard $(EXPLORE_DIR)/scenarios/*.c)

# scenarios/system.c stands in for the first four. The rest that are left out order nothing.
EXPLORE_SOURCES := $(filter-out src/task/os.c src/task/size.c src/task/cgroup.c src/cell/grace.c \
	src/bulk/% src/collections/%,$(LIBRARY_SOURCES)) src/collections/type.c

# Thresholds so low that a run of a few hundred steps meets every rare event.
EXPLORE_FLAGS := -I$(EXPLORE_DIR) -include $(EXPLORE_DIR)/instrument.h -DPFA_TINY \
	-DDEQUE_CAPACITY=4UL -DDEQUE_FENCED=1UL -DSEARCH_BUDGET=1 -DLOCK_SPINS=1 -DBATCH_WEIGHT=128UL \
	-DREMEMBERED=1U -DFIRST_CHUNK_ORDER=1U
EXPLORE_CFLAGS := -std=c11 -O1 -g1 -fsanitize=thread -U_FORTIFY_SOURCE -D_GNU_SOURCE

$(BUILD)/obj/$(EXPLORE_DIR)/engine/%: OWN_FLAGS += -I$(EXPLORE_DIR)
$(BUILD)/obj/$(EXPLORE_DIR)/scenarios/%: OWN_FLAGS += $(EXPLORE_FLAGS)

# $(call explorer,NAME,ROOT,CC) builds $(BUILD)/tests/explore/NAME from ROOT's src and include.
define explorer
EXPLORE_OBJECTS_$(1) := $(patsubst %.c,$(BUILD)/obj/$(1)/%.o,$(EXPLORE_SOURCES) $(EXPLORE_SCENARIOS))
explore_compile_$(1) = $$(call say,CC) mkdir -p $$(@D) && $(3) -I$(2)include -I$(2)src \
	$$(EXPLORE_FLAGS) $$(EXPLORE_CFLAGS) -MMD -MP -c -o $$@ $$<

$(BUILD)/obj/$(1)/src/%.o: $(2)src/%.c
	$$(explore_compile_$(1))
$(BUILD)/obj/$(1)/tests/%.o: tests/%.c
	$$(explore_compile_$(1))
$(BUILD)/$(EXPLORE_DIR)/$(1): $$(EXPLORE_OBJECTS_$(1)) $(EXPLORE_ENGINE)
	$$(call say,LINK) mkdir -p $$(@D) && $$(CC) $$(CFLAGS) $$(LDFLAGS) -o $$@ $$^
endef

$(eval $(call explorer,explore,,$$(CC)))

EXPLORE ?= --runs 2000 --bound 1,1 --frozen 0

.PHONY: check-explore
check-explore: $(BUILD)/$(EXPLORE_DIR)/explore ## run the sources on chosen schedules; EXPLORE has the options
	@echo "== $< $(EXPLORE)" && $(RUN_TEST) $< $(EXPLORE)

ifeq ($(VARIANT),plain)
check: check-explore
endif

# The script writes a copy of the sources with every mutant in it. MUTANTS has its other options.
MUTANT_TREE := $(BUILD)/mutants
MUTANT_SCRIPT := python3 -B $(EXPLORE_DIR)/mutants/mutants.py
PACKAGES_mutants += python3 clang

# It reports the plain accesses that gcc leaves out: those of a struct that is passed by value.
MUTANT_CC ?= clang

$(eval $(call explorer,mutated,$(MUTANT_TREE)/,$$(MUTANT_CC)))

.PHONY: mutants
mutants: ## plant faults in the library one at a time, and require the explorer to catch each
	@$(MUTANT_SCRIPT) --tree $(MUTANT_TREE)
	@$(MAKE) $(BUILD)/$(EXPLORE_DIR)/mutated
	@$(MUTANT_SCRIPT) --explorer $(BUILD)/$(EXPLORE_DIR)/mutated $(MUTANTS)
