# pfarray's build. `make help` lists the goals; docs/building.md explains the variables.
#
# This file holds the settings and the rules that every folder shares. Each folder's build.mk adds
# its own goals, and names the Debian packages that goal G needs in PACKAGES_G.

VERSION := $(shell sed -n 's/^\#define PFA_VERSION "\(.*\)"/\1/p' include/pfarray/base.h)
ABI := 0

CFLAGS ?= -O2 -g
CXXFLAGS ?= -O2 -g
DATA ?= ../shared/data

# A variant is the whole tree built another way, in a folder of its own.
VARIANT ?= plain
BUILD ?= $(if $(filter plain,$(VARIANT)),build,build/$(VARIANT))
FLAGS_asan := -O1 -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
FLAGS_tsan := -O1 -fsanitize=thread
FLAGS_tiny-asan := $(FLAGS_asan) -DPFA_TINY
FLAGS_tiny-tsan := $(FLAGS_tsan) -DPFA_TINY

WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wundef -Wvla -Wformat=2 -Wcast-qual \
	-Wwrite-strings
C_WARNINGS := $(WARNINGS) -Wstrict-prototypes -Wmissing-prototypes

# OWN_FLAGS and OWN_LIBS are for a build.mk to set on its own targets.
ALL_CPPFLAGS = -Iinclude -D_GNU_SOURCE $(OWN_FLAGS) $(CPPFLAGS)
ALL_CFLAGS = -std=c11 -pthread $(C_WARNINGS) $(CFLAGS) $(FLAGS_$(VARIANT))
ALL_CXXFLAGS = -std=c++17 -pthread $(WARNINGS) $(CXXFLAGS) $(FLAGS_$(VARIANT))

# $(call objects,SOURCES) names their object files.
objects = $(patsubst %,$(BUILD)/obj/%.o,$(basename $(1)))

# Recipes that link a program from the objects and archives among its prerequisites.
say = $(if $(V),,@printf '  %-5s %s\n' $(1) $@;)
link_with = $(call say,LINK) mkdir -p $(@D) && $(1) $(LDFLAGS) -o $@ $(filter %.o,$^) \
	$(filter %.a,$^) $(OWN_LIBS) $(LIBRARY_LIBS) $(LDLIBS)
LINK = $(call link_with,$(CC) $(ALL_CFLAGS))
LINK_CXX = $(call link_with,$(CXX) $(ALL_CXXFLAGS))

.DELETE_ON_ERROR:
.SECONDARY:
.SUFFIXES:
MAKEFLAGS += --no-print-directory

.PHONY: all clean help
all: ## build the library, the tools and the examples

include mk/library.mk
include $(wildcard tests/build.mk tests/*/build.mk examples/build.mk examples/*/build.mk \
	tools/*/build.mk bench/build.mk bench/*/build.mk proofs/build.mk clients/*/build.mk)
include mk/install.mk mk/lint.mk mk/setup.mk

$(BUILD)/obj/%.o: %.c
	$(call say,CC) mkdir -p $(@D) && $(CC) $(ALL_CPPFLAGS) $(ALL_CFLAGS) -MMD -MP -c -o $@ $<

$(BUILD)/obj/%.o: %.cc
	$(call say,CXX) mkdir -p $(@D) && $(CXX) $(ALL_CPPFLAGS) $(ALL_CXXFLAGS) -MMD -MP -c -o $@ $<

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)

clean: ## remove everything that was built
	rm -rf build

help: ## list the goals
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1|\2/p' $(filter-out %.d,$(MAKEFILE_LIST)) | LC_ALL=C sort -t'|' -k1,1 | \
		awk -F'|' '{ printf "  %-18s %s\n", $$1, $$2 }'
