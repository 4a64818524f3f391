# clients/reactive/build.mk links these tests, because it is read later and names the library.

ifeq ($(VARIANT),tsan)
$(BUILD)/obj/tests/reactive/%: OWN_FLAGS += -DSHALLOW
endif
