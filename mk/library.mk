# The static and the shared library, from one set of objects.

LIBRARY_SOURCES := $(wildcard src/*/*.c)
LIBRARY_OBJECTS := $(call objects,$(LIBRARY_SOURCES))
# nodelete also keeps loaded any plugin that has the static library, and so its threads, inside it.
LIBRARY_LIBS := -lurcu-bp -lurcu-common -pthread -Wl,-z,nodelete
LIBRARY := $(BUILD)/lib/libpfarray.a
SONAME := libpfarray.so.$(ABI)
SHARED_LIBRARY := $(BUILD)/lib/libpfarray.so.$(VERSION)

PACKAGES_all += gcc libc6-dev liburcu-dev

$(BUILD)/obj/src/%: OWN_FLAGS += -Isrc -fPIC -fvisibility=hidden -fno-semantic-interposition

$(LIBRARY): $(LIBRARY_OBJECTS)
	$(call say,AR) mkdir -p $(@D) && rm -f $@ && $(AR) rcs $@ $^

# Threads may outlive a dlclose, so the library stays mapped.
$(SHARED_LIBRARY): $(LIBRARY_OBJECTS)
	$(call say,LINK) mkdir -p $(@D) && $(CC) $(ALL_CFLAGS) $(LDFLAGS) -shared -o $@ $^ \
		-Wl,-soname,$(SONAME) -Wl,-z,nodelete -Wl,-Bsymbolic-functions $(LIBRARY_LIBS)
	@ln -sf $(@F) $(@D)/$(SONAME) && ln -sf $(SONAME) $(@D)/libpfarray.so

.PHONY: library
library: $(LIBRARY) $(SHARED_LIBRARY) ## build only the library
all: library
