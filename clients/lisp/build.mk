# pfa-lisp. It needs more than the library does, so only `make lisp` builds it.

LISP := $(BUILD)/bin/pfa-lisp
LISP_SOURCES := $(wildcard $(addprefix clients/lisp/,*.c eval/*.c heap/*.c image/*.c library/*.c \
	parallel/*.c text/*.c))
LISP_LIBS := -lgmp -ledit -lz -lm

PACKAGES_lisp += libgmp-dev libedit-dev zlib1g-dev
PACKAGES_test += $(PACKAGES_lisp)
PACKAGES_install-lisp = $(PACKAGES_lisp)
PACKAGES_check-lisp = $(PACKAGES_lisp) python3

$(BUILD)/obj/clients/lisp/%: OWN_FLAGS += -Iclients/lisp

$(LISP): OWN_LIBS += $(LISP_LIBS)
$(LISP): $(call objects,$(LISP_SOURCES)) $(LIBRARY)
	$(LINK)

.PHONY: lisp install-lisp uninstall-lisp
lisp: $(LISP) ## build pfa-lisp

install-lisp: $(LISP) ## install pfa-lisp and its manual
	$(call put,755,$(LISP),$(BINDIR))
	$(call put,644,clients/lisp/pfa-lisp.1,$(MANDIR)/man1)

uninstall: uninstall-lisp
uninstall-lisp: ## remove pfa-lisp and its manual
	$(call take,$(LISP),$(BINDIR))
	$(call take,pfa-lisp.1,$(MANDIR)/man1)
