# test_shortage stands in for the calls that a system may refuse.
$(BUILD)/tests/task/test_shortage: OWN_LIBS += -Wl,--wrap=pthread_create,--wrap=aligned_alloc \
	-Wl,--wrap=calloc,--wrap=pfa_os_fence_prepare,--wrap=pfa_os_fence_everywhere

# test_host loads the shared library and unloads it again.
$(BUILD)/tests/task/test_host.run: | $(SHARED_LIBRARY)
$(BUILD)/tests/task/test_host: OWN_LIBS += -ldl
