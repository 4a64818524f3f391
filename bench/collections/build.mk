# The collections' benchmark. Its peer is built from the manifest of the array's.

BENCH_COLLECTIONS := $(BUILD)/bin/pfa-bench-collections
PACKAGES_bench-collections = $(PACKAGES_bench)

$(BUILD)/obj/bench/collections/%.o: OWN_FLAGS += -falign-loops=64

$(BENCH_COLLECTIONS): OWN_LIBS += $(BENCH_LIBS) -ldl
$(BENCH_COLLECTIONS): $(call objects,$(wildcard bench/collections/*.c)) $(BENCH_SHIM) $(LIBRARY)
	$(LINK_CXX)

IM_MAP_FOLDER := $(BUILD)/peers/im-map
IM_MAP_PEER := $(IM_MAP_FOLDER)/target/release/libim_peer.so
IM_MAP_SOURCE := bench/collections/im/lib.rs
IM_MAP_RUSTFMT = $(RUST) rustfmt --edition 2021 --config-path bench/peers/im $(IM_MAP_SOURCE)

$(IM_MAP_FOLDER)/lib.rs: $(IM_MAP_SOURCE) $(IM_SOURCES)
	@mkdir -p $(@D) && cp -r $(IM_FOLDER)/Cargo.toml $(IM_FOLDER)/.cargo $< $(@D)

$(IM_MAP_PEER): $(IM_MAP_FOLDER)/lib.rs
	$(call say,CARGO) (cd $(<D) && $(RUST) cargo build --quiet --release) && touch $@

if_im_map_linted = $(if $(filter $(IM_MAP_SOURCE),$(LINT_FILES)),$(1))

.PHONY: format-im-map lint-im-map bench-collections
format: format-im-map
format-im-map:
	$(call if_im_map_linted,$(IM_MAP_RUSTFMT))

lint: lint-im-map
lint-im-map:
	$(call if_im_map_linted,$(IM_MAP_RUSTFMT) --check)

bench-collections: $(BENCH_COLLECTIONS) $(IM_MAP_PEER) ## measure the map and union-find, in under a minute
	@$(BENCH_COLLECTIONS) 1000000 5 $(IM_MAP_PEER)
