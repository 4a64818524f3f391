# pfreactive: its two libraries, `philosophers`, and its own install goals.

REACTIVE_HEADER := clients/reactive/include/pfreactive.h
REACTIVE_OBJECTS := $(call objects,$(wildcard clients/reactive/src/*.c))
REACTIVE_STATIC := $(BUILD)/lib/libpfreactive.a
REACTIVE_SONAME := libpfreactive.so.0
REACTIVE_SHARED := $(BUILD)/lib/libpfreactive.so.$(VERSION)
REACTIVE_TABLE := $(call objects,clients/reactive/philosophers/table.c)
PHILOSOPHERS := $(BUILD)/bin/philosophers
PACKAGES_install-reactive = $(PACKAGES_install)

$(addprefix $(BUILD)/obj/,clients/reactive/% tests/reactive/% bench/reactive/%): \
	OWN_FLAGS += -Iclients/reactive/include
$(BUILD)/obj/clients/reactive/src/%: OWN_FLAGS += -fPIC -fvisibility=hidden \
	-fno-semantic-interposition

$(REACTIVE_STATIC): $(REACTIVE_OBJECTS)
	$(call say,AR) mkdir -p $(@D) && rm -f $@ && $(AR) rcs $@ $^

# Arrays point at its element hooks, so it stays mapped.
$(REACTIVE_SHARED): $(REACTIVE_OBJECTS) $(SHARED_LIBRARY)
	$(call say,LINK) $(CC) $(ALL_CFLAGS) $(LDFLAGS) -shared -o $@ $^ \
		-Wl,-soname,$(REACTIVE_SONAME) -Wl,-z,nodelete -Wl,-Bsymbolic-functions
	@ln -sf $(@F) $(@D)/$(REACTIVE_SONAME) && ln -sf $(REACTIVE_SONAME) $(@D)/libpfreactive.so

$(PHILOSOPHERS): $(call objects,clients/reactive/philosophers/main.c) $(REACTIVE_TABLE) \
		$(REACTIVE_STATIC) $(LIBRARY)
	$(LINK)

.PHONY: reactive install-reactive uninstall-reactive
reactive: $(REACTIVE_STATIC) $(REACTIVE_SHARED) $(PHILOSOPHERS) ## build the reactive library and its philosophers

# The .pc file starts with the same folders as pfarray's, which end at the first empty line.
install-reactive: install $(REACTIVE_STATIC) $(REACTIVE_SHARED) ## install pfarray and the reactive library
	$(call put,644,$(REACTIVE_HEADER),$(INCLUDEDIR))
	$(call put,644,$(REACTIVE_STATIC) $(REACTIVE_SHARED),$(LIBDIR))
	ln -sf $(notdir $(REACTIVE_SHARED)) "$(DESTDIR)$(LIBDIR)/$(REACTIVE_SONAME)"
	ln -sf $(REACTIVE_SONAME) "$(DESTDIR)$(LIBDIR)/libpfreactive.so"
	{ sed '/^$$/q' "$(DESTDIR)$(LIBDIR)/pkgconfig/pfarray.pc" && \
		sed 's/@VERSION@/$(VERSION)/' clients/reactive/pfreactive.pc.in; } \
		>"$(DESTDIR)$(LIBDIR)/pkgconfig/pfreactive.pc"
	chmod 644 "$(DESTDIR)$(LIBDIR)/pkgconfig/pfreactive.pc"
	$(refresh_loader)

uninstall: uninstall-reactive
uninstall-reactive: ## remove the reactive library, and leave pfarray
	$(call take,$(REACTIVE_HEADER),$(INCLUDEDIR))
	$(call take,$(REACTIVE_STATIC) $(REACTIVE_SHARED) $(REACTIVE_SONAME) libpfreactive.so,$(LIBDIR))
	$(call take,pfreactive.pc,$(LIBDIR)/pkgconfig)
	$(refresh_loader)

# The tests take the objects, because an archive would come after libpfarray.a on the line.
$(TESTS_reactive): $(REACTIVE_OBJECTS)

.PHONY: check-philosophers
check-reactive: check-philosophers
check-philosophers: $(PHILOSOPHERS)
	@echo "== $<" && $(RUN_TEST) tests/reactive/philosophers.sh $< 2>&1

$(BENCH_REACTIVE): $(REACTIVE_OBJECTS) $(REACTIVE_TABLE)

# The benchmark checks its own counts, so one round tests it.
.PHONY: check-reactive-bench
check-reactive-bench: $(BENCH_REACTIVE)
	@echo "== $<" && $(RUN_TEST) $< 2 1 >/dev/null

ifeq ($(VARIANT),plain)
check-reactive: check-reactive-bench
endif
