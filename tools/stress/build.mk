# pfa-stress. The checkers know nothing of the library, and tests/stress links them alone.

STRESS := $(BUILD)/bin/pfa-stress
STRESS_OBJECTS := $(call objects,$(wildcard tools/stress/*.c))

$(STRESS): $(STRESS_OBJECTS) $(LIBRARY)
	$(LINK)

all: $(STRESS)
INSTALL_PROGRAMS += $(STRESS)
INSTALL_MANUALS += tools/stress/pfa-stress.1
