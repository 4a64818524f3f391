# Each examples/NAME.c, and each folder examples/NAME with a main.c, becomes build/bin/NAME.
# All of them may use examples/common.

EXAMPLES := $(patsubst examples/%.c,%,$(wildcard examples/*.c)) \
	$(patsubst examples/%/main.c,%,$(wildcard examples/*/main.c))
EXAMPLE_PROGRAMS := $(addprefix $(BUILD)/bin/,$(EXAMPLES))
EXAMPLE_COMMON := $(call objects,$(wildcard examples/common/*.c))

$(BUILD)/obj/examples/%: OWN_FLAGS += -Iexamples

$(foreach name,$(EXAMPLES),$(eval $(BUILD)/bin/$(name): \
	$(call objects,$(wildcard examples/$(name).c examples/$(name)/*.c))))

$(EXAMPLE_PROGRAMS): $(EXAMPLE_COMMON) $(LIBRARY)
	$(LINK)

.PHONY: examples demo
examples: $(EXAMPLE_PROGRAMS) ## build only the examples
all: examples

# The path travels in the environment, so neither make nor a shell interprets any of it.
unexport GRAPH
demo: export DEMO_GRAPH := $(value GRAPH)
demo: $(addprefix $(BUILD)/bin/,graph grid costs) ## search a generated graph, or GRAPH=file, and time gets and sets
	@examples/demo.sh $(BUILD)/bin "$$DEMO_GRAPH" $(GRAPH_OPTIONS)
