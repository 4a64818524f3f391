# The benchmarks. A program that uses shim/shim.h depends on $(BENCH_SHIM), adds $(BENCH_LIBS) to
# its OWN_LIBS, and links with $(LINK_CXX).

BENCH_SHIM := $(call objects,bench/shim/shim.cc)
BENCH_LIBS := -lbenchmark -lm
BENCH_BASELINES := $(call objects,$(wildcard bench/baselines/*.c))
BENCH := $(BUILD)/bin/pfa-bench

PACKAGES_bench += g++ libbenchmark-dev python3
PACKAGES_test += libbenchmark-dev

$(BUILD)/obj/bench/%: OWN_FLAGS += -Ibench

# A loop of a few cycles can take twice as long if it happens to straddle a cache line.
$(BUILD)/obj/bench/contenders/%.o $(BUILD)/obj/bench/baselines/%.o: OWN_FLAGS += -falign-loops=64

$(BENCH): OWN_LIBS += $(BENCH_LIBS) -ldl
$(BENCH): $(call objects,$(wildcard bench/harness/*.c bench/contenders/*.c)) $(BENCH_BASELINES) \
		$(BENCH_SHIM) $(LIBRARY)
	$(LINK_CXX)

# Rust's im, from Debian's sources. cargo writes beside its manifest, so it works on a copy.
IM_FOLDER := $(BUILD)/peers/im
IM_PEER := $(IM_FOLDER)/target/release/libim_peer.so
IM_SOURCES := $(addprefix $(IM_FOLDER)/,Cargo.toml lib.rs work.rs .cargo/config.toml)
CRATES ?= /usr/share/cargo/registry

# Debian's tools come before rustup's, whose lints change with each release.
RUST ?= env PATH="/usr/bin:$$PATH"

PACKAGES_bench += cargo librust-im-rc-dev
PACKAGES_lint += rustfmt rust-clippy
PACKAGES_format += rustfmt

$(IM_FOLDER)/%: bench/peers/im/%
	@mkdir -p $(@D) && cp $< $@

$(IM_FOLDER)/work.rs: bench/contenders/contender.h
	@mkdir -p $(@D) && sed -n '/^enum work/,/^}/s/^ *WORK_\([A-Z_]*\).*/\1/p' $< | \
		awk '{ printf "pub const %s: u32 = %d;\n", $$0, NR - 1 }' >$@

$(IM_FOLDER)/.cargo/config.toml:
	@mkdir -p $(@D) && printf '%s\n' 'source.crates-io.replace-with = "debian"' \
		'source.debian.directory = "$(CRATES)"' 'net.offline = true' >$@

$(IM_PEER): $(IM_SOURCES)
	$(call say,CARGO) (cd $(IM_FOLDER) && $(RUST) cargo build --quiet --release) && touch $@

# LINT_FILES is set after this file is read, so the recipes ask whether the peer is among them.
if_im_linted = $(if $(filter bench/peers/im/%,$(LINT_FILES)),$(1))

.PHONY: format-rust lint-rust
format: format-rust
format-rust:
	$(call if_im_linted,$(RUST) rustfmt --edition 2021 bench/peers/im/lib.rs)

lint: lint-rust
lint-rust: $(IM_SOURCES)
	$(call if_im_linted,$(RUST) rustfmt --edition 2021 --check bench/peers/im/lib.rs)
	$(call if_im_linted,cd $(IM_FOLDER) && $(RUST) cargo clippy --quiet -- -D warnings)

# Each part takes under a minute, and leaves its own JSON file. The report reads them all.
BENCH_PARTS := targets versions paper memory lengths large growth ages sizes
BENCH_RESULTS ?= $(BUILD)/bench
BENCH_PEERS ?= $(IM_PEER)
BENCH_REPORT = python3 -B bench/report/report.py $(BENCH_RESULTS) docs/benchmarks.md

.PHONY: bench bench-programs bench-report bench-docs $(addprefix bench-,$(BENCH_PARTS))
bench-programs: $(BENCH) $(BENCH_PEERS)

$(addprefix bench-,$(BENCH_PARTS)): bench-%: bench-programs
	@mkdir -p $(BENCH_RESULTS) && echo "== $*" && \
		bench/part.sh $(BENCH) $* "$(BENCH_PEERS)" --json $(BENCH_RESULTS)/$*.json

# One part at a time, whatever -j says.
bench: bench-programs ## measure the array beside its baselines, in about three minutes
	@$(MAKE) -j1 $(addprefix bench-,$(BENCH_PARTS)) bench-report

bench-report:
	@$(BENCH_REPORT) $(BENCH_RESULTS)

bench-docs: ## put the results of the last `make bench` into the docs and the README
	@$(BENCH_REPORT) docs --also README.md
