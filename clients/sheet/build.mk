# pfa-sheet. It needs more packages than the library does, so `all` and `install` leave it out.

SHEET := $(BUILD)/bin/pfa-sheet
SHEET_SOURCES := $(wildcard clients/sheet/*/*.c)
SHEET_FLAGS := -Iclients/sheet

PACKAGES_sheet := libcsv-dev libedit-dev libexpat1-dev libxlsxwriter-dev libzip-dev
PACKAGES_install-sheet = $(PACKAGES_sheet)

$(BUILD)/obj/clients/sheet/%: OWN_FLAGS += $(SHEET_FLAGS)

$(SHEET): OWN_LIBS += -lcsv -ledit -lexpat -lxlsxwriter -lzip -lm
$(SHEET): $(call objects,$(SHEET_SOURCES)) $(LIBRARY)
	$(LINK)

.PHONY: sheet install-sheet uninstall-sheet
sheet: $(SHEET) ## build pfa-sheet, the spreadsheet engine

install-sheet: $(SHEET) ## install pfa-sheet and its manual
	$(call put,755,$(SHEET),$(BINDIR))
	$(call put,644,clients/sheet/pfa-sheet.1,$(MANDIR)/man1)

uninstall: uninstall-sheet
uninstall-sheet: ## remove pfa-sheet and its manual
	$(call take,$(SHEET),$(BINDIR))
	$(call take,pfa-sheet.1,$(MANDIR)/man1)
