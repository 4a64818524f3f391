# test_cell refuses the cell its memory.
$(BUILD)/tests/cell/test_cell: OWN_LIBS += -Wl,--wrap=malloc,--wrap=aligned_alloc
