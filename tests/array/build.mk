# gcc remarks on every over-aligned parameter that its ABI changed in 2011.
$(BUILD)/obj/tests/array/%: OWN_FLAGS += -Wno-psabi
