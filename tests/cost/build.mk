# The array refers to the modes, which the explorer leaves off, and so links as they are.
$(BUILD)/tests/explore/explore: $(LIBRARY)
