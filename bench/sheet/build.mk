# pfa-sheet's benchmarks. They make their workbooks as its tests do.

BENCH_SHEET := $(BUILD)/bin/pfa-bench-sheet
PACKAGES_bench-sheet = $(PACKAGES_sheet)
PACKAGES_bench-sheet-office = $(PACKAGES_sheet) libreoffice-calc-nogui python3

$(BUILD)/obj/bench/sheet/%: OWN_FLAGS += $(SHEET_FLAGS) -Itests

$(BENCH_SHEET): OWN_LIBS += -lcsv -lexpat -lxlsxwriter -lzip -lm
$(BENCH_SHEET): $(call objects,bench/sheet/main.c tests/sheet/fixture.c $(SHEET_TESTED) \
	$(wildcard clients/sheet/files/*.c)) $(LIBRARY)
	$(LINK)

.PHONY: bench-sheet bench-sheet-office
bench-sheet: $(BENCH_SHEET) ## measure pfa-sheet's parallel recalculation, in about a minute
	@PFA_DATA="$(DATA)" $(BENCH_SHEET)

bench-sheet-office: sheet ## race pfa-sheet against headless LibreOffice, in under a minute
	@python3 -B bench/sheet/office.py $(SHEET)
