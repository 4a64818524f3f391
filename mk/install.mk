# Installing, and the source archive.
#
# A build.mk adds to INSTALL_PROGRAMS (built files, for bin) and INSTALL_MANUALS (for man1).

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
INCLUDEDIR ?= $(PREFIX)/include
LIBDIR ?= $(PREFIX)/lib
MANDIR ?= $(PREFIX)/share/man

# For the programs that will use it.
PACKAGES_install += pkg-config

HEADER_PIECES := $(wildcard include/pfarray/*.h)

# $(call put,MODE,FILES,FOLDER) and $(call take,FILES,FOLDER) undo each other.
put = $(if $(2),install -d "$(DESTDIR)$(3)" && install -m $(1) $(2) "$(DESTDIR)$(3)")
take = rm -f $(foreach file,$(notdir $(1)),"$(DESTDIR)$(2)/$(file)")

# The dynamic loader finds a new library in the system's folders only through its cache.
refresh_loader = $(if $(DESTDIR),,if [ "$$(id -u)" -eq 0 ]; then ldconfig || true; fi)

.PHONY: install uninstall dist
install: library $(INSTALL_PROGRAMS) ## install under PREFIX, staged in DESTDIR if that is set
	$(call put,644,include/pfarray.h,$(INCLUDEDIR))
	$(call put,644,$(HEADER_PIECES),$(INCLUDEDIR)/pfarray)
	$(call put,644,$(LIBRARY) $(SHARED_LIBRARY),$(LIBDIR))
	ln -sf $(notdir $(SHARED_LIBRARY)) "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libpfarray.so"
	install -d "$(DESTDIR)$(LIBDIR)/pkgconfig"
	mk/pkgconfig.sh "$(PREFIX)" "$(INCLUDEDIR)" "$(LIBDIR)" $(VERSION) "$(LIBRARY_LIBS)" \
		>"$(DESTDIR)$(LIBDIR)/pkgconfig/pfarray.pc"
	chmod 644 "$(DESTDIR)$(LIBDIR)/pkgconfig/pfarray.pc"
	$(call put,755,$(INSTALL_PROGRAMS),$(BINDIR))
	$(call put,644,$(INSTALL_MANUALS),$(MANDIR)/man1)
	$(refresh_loader)

uninstall: ## remove what install and the clients' install goals put there
	$(call take,pfarray.h,$(INCLUDEDIR))
	$(call take,$(HEADER_PIECES),$(INCLUDEDIR)/pfarray)
	rmdir "$(DESTDIR)$(INCLUDEDIR)/pfarray" 2>/dev/null || true
	$(call take,$(LIBRARY) $(SHARED_LIBRARY) $(SONAME) libpfarray.so,$(LIBDIR))
	$(call take,pfarray.pc,$(LIBDIR)/pkgconfig)
	$(call take,$(INSTALL_PROGRAMS),$(BINDIR))
	$(call take,$(INSTALL_MANUALS),$(MANDIR)/man1)
	$(refresh_loader)

DIST := pfarray-$(VERSION)
DIST_DIR ?= .

dist: ## pack the sources as pfarray-VERSION.tar.gz
	mk/sources.sh | tar -czf "$(DIST_DIR)/$(DIST).tar.gz" --owner=0 --group=0 --numeric-owner \
		--transform 's,^,$(DIST)/,S' --no-recursion --files-from -
