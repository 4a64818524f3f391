# The explorer runs the library's own sources on chosen schedules: see docs/exploring.md.

EXPLORE_DIR := tests/explore
EXPLORE_ENGINE := $(call objects,$(wildcard $(EXPLORE_DIR)/engine/*.c))
EXPLORE_SCENARIOS := $(wildcard $(EXPLORE_DIR)/scenarios/*.c)

EXPLORE_SOURCES := $(filter src/base/% src/store/% src/array/%,$(LIBRARY_SOURCES))

EXPLORE_FLAGS := -I$(EXPLORE_DIR) -include $(EXPLORE_DIR)/instrument.h -DPFA_TINY
EXPLORE_CFLAGS := -std=c11 -O1 -g1 -fsanitize=thread -U_FORTIFY_SOURCE -D_GNU_SOURCE

$(BUILD)/obj/$(EXPLORE_DIR)/engine/%: OWN_FLAGS += -I$(EXPLORE_DIR)
$(BUILD)/obj/$(EXPLORE_DIR)/scenarios/%: OWN_FLAGS += $(EXPLORE_FLAGS)

# $(call explorer,NAME,ROOT) builds $(BUILD)/tests/explore/NAME from the src and include in ROOT.
define explorer
EXPLORE_OBJECTS_$(1) := $(patsubst %.c,$(BUILD)/obj/$(1)/%.o,$(EXPLORE_SOURCES) $(EXPLORE_SCENARIOS))
explore_compile_$(1) = $$(call say,CC) mkdir -p $$(@D) && $$(CC) -I$(2)include -I$(2)src \
	$$(EXPLORE_FLAGS) $$(EXPLORE_CFLAGS) -MMD -MP -c -o $$@ $$<

$(BUILD)/obj/$(1)/src/%.o: $(2)src/%.c
	$$(explore_compile_$(1))
$(BUILD)/obj/$(1)/tests/%.o: tests/%.c
	$$(explore_compile_$(1))
$(BUILD)/$(EXPLORE_DIR)/$(1): $$(EXPLORE_OBJECTS_$(1)) $(EXPLORE_ENGINE)
	$$(call say,LINK) mkdir -p $$(@D) && $$(CC) $$(CFLAGS) $$(LDFLAGS) -o $$@ $$^
endef

$(eval $(call explorer,explore,))

EXPLORE ?= --runs 2000 --bound 1,1 --frozen 0

.PHONY: check-explore
check-explore: $(BUILD)/$(EXPLORE_DIR)/explore ## run the sources on chosen schedules; EXPLORE has the options
	@echo "== $< $(EXPLORE)" && $(RUN_TEST) $< $(EXPLORE)

ifeq ($(VARIANT),plain)
check: check-explore
endif
