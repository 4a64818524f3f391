# pfa-sheet. It needs more packages than the library does, so `all` leaves it out, and `install`
# takes it only once it has been built.

SHEET := $(BUILD)/bin/pfa-sheet
SHEET_SOURCES := $(wildcard clients/sheet/*/*.c)
# With -iquote, its headers come before any of the same names that a test can see.
SHEET_FLAGS := -iquote clients/sheet

PACKAGES_sheet := libcsv-dev libedit-dev libexpat1-dev libxlsxwriter-dev libzip-dev

$(BUILD)/obj/clients/sheet/%: OWN_FLAGS += $(SHEET_FLAGS)

$(SHEET): OWN_LIBS += -lcsv -ledit -lexpat -lxlsxwriter -lzip -lm
$(SHEET): $(call objects,$(SHEET_SOURCES)) $(LIBRARY)
	$(LINK)

.PHONY: sheet
sheet: $(SHEET) ## build pfa-sheet, the spreadsheet engine

ifneq ($(filter sheet uninstall,$(MAKECMDGOALS))$(wildcard $(SHEET)),)
INSTALL_PROGRAMS += $(SHEET)
INSTALL_MANUALS += clients/sheet/pfa-sheet.1
endif
