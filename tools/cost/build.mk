# pfa-cost. It shares the report's format, and the finding of source lines, with the library.

COST_TOOL := $(BUILD)/bin/pfa-cost

$(BUILD)/obj/tools/cost/%: OWN_FLAGS += -Isrc

$(COST_TOOL): OWN_LIBS += -lm
$(COST_TOOL): $(call objects,$(wildcard tools/cost/*.c) src/cost/place.c)
	$(LINK)

all: $(COST_TOOL)
INSTALL_PROGRAMS += $(COST_TOOL)
INSTALL_MANUALS += tools/cost/pfa-cost.1
