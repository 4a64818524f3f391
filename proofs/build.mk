# `make proofs` checks everything here. docs/proofs.md says what that shows.

PACKAGES_proofs-cost += coq libcoq-stdpp
PACKAGES_proofs-store += coq libcoq-stdpp
PACKAGES_proofs-meter += coq libcoq-stdpp ocaml libcmocka-dev
PACKAGES_proofs-replay += $(PACKAGES_proofs-meter)
PACKAGES_proofs-spin += spin
PACKAGES_proofs += $(foreach part,cost store meter replay spin,$(PACKAGES_proofs-$(part)))

# Nothing here depends on the variant.
PROOFS_BUILD := build/proofs

.PHONY: proofs proofs-store proofs-cost proofs-meter proofs-replay proofs-spin
proofs: proofs-store proofs-cost proofs-meter proofs-replay proofs-spin ## check the proofs and the models

# Coq's own tool finds the order of the files, so that waits for a make that runs after `setup`.
check_coq = $(MAKE) -f proofs/coq.mk SOURCE=proofs/$(1) OUT=$(PROOFS_BUILD)/$(1) NAME=PFA.$(2)

proofs-cost: ## check only the Coq proofs about costs
	+@$(call check_coq,cost,Cost)

proofs-store: ## check only the Coq proofs about the store
	+@$(call check_coq,store,Store)

# ---- The models ----

MODELS := $(patsubst proofs/spin/%.pml,%,$(wildcard proofs/spin/*.pml))
SPIN_STAMP := $(if $(SPIN_LONG),checked-long,checked)

proofs-spin: $(addprefix spin-,$(MODELS)) ## check only the Spin models

.PHONY: $(addprefix spin-,$(MODELS))
$(addprefix spin-,$(MODELS)): spin-%: $(PROOFS_BUILD)/spin/%/$(SPIN_STAMP)

$(PROOFS_BUILD)/spin/%/$(SPIN_STAMP): proofs/spin/%.pml proofs/spin/promise.inc proofs/spin/check.sh
	@CC="$(CC)" proofs/spin/check.sh $< $(@D) && touch $@

# ---- The C against the Coq ----

# $(call link_extracted,FOLDER,NAME,MODULE) links compare.ml, the first prerequisite, with the
# MODULE that Extract.v, the second, takes from the library NAME in FOLDER.
link_extracted = $(call say,OCAML) mkdir -p $(@D) && cp $< $(@D) && cd $(@D) && \
	coqc -q -noglob -w -extraction -Q ../$(1) PFA.$(2) -o Extract.vo "$(CURDIR)/$(word 2,$^)" && \
	ocamlopt -w -a -c $(3).mli $(3).ml && ocamlopt $(3).cmx compare.ml -o compare

METER := $(PROOFS_BUILD)/meter
METER_PROGRAMS := $(BUILD)/proofs/meter/programs

$(BUILD)/obj/proofs/%: OWN_FLAGS += -Itests
$(METER_PROGRAMS): OWN_LIBS += -lcmocka
$(METER_PROGRAMS): $(call objects,proofs/meter/programs.c tests/support/test.c) $(LIBRARY)
	$(LINK)

$(METER)/compare: proofs/meter/compare.ml proofs/meter/Extract.v \
		$(addprefix proofs/cost/,Program.v Evaluator.v Meter.v) | proofs-cost
	$(call link_extracted,cost,Cost,evaluator)

proofs-meter: $(METER_PROGRAMS) $(METER)/compare ## test cost mode against the Coq evaluator
	@timeout 600 $(METER_PROGRAMS) | $(METER)/compare

REPLAY := $(PROOFS_BUILD)/replay
REPLAY_RUNS := $(BUILD)/proofs/replay/runs
REPLAY_FLAGS := -Isrc -DPFA_TINY -DPFA_RACE_FREE
TRACED_SOURCES := $(filter src/store/% src/array/%,$(LIBRARY_SOURCES))

$(BUILD)/obj/traced/%.o: %.c
	$(call say,CC) mkdir -p $(@D) && $(CC) $(ALL_CPPFLAGS) $(REPLAY_FLAGS) $(ALL_CFLAGS) -O0 \
		-DTRACE_ATOMICS -include proofs/replay/trace.h -MMD -MP -c -o $@ $<

# The traced objects come first, so the library supplies only the rest.
$(BUILD)/obj/proofs/replay/%: OWN_FLAGS += $(REPLAY_FLAGS)
$(REPLAY_RUNS): OWN_LIBS += -lcmocka
$(REPLAY_RUNS): $(call objects,$(wildcard proofs/replay/*.c) tests/support/test.c \
		$(addprefix traced/,$(TRACED_SOURCES))) $(LIBRARY)
	$(LINK)

$(REPLAY)/compare: proofs/replay/compare.ml proofs/replay/Extract.v \
		$(addprefix proofs/store/,Memory.v Code.v World.v Shipped.v) | proofs-store
	$(call link_extracted,store,Store,model)

proofs-replay: $(REPLAY_RUNS) $(REPLAY)/compare ## test the store against its Coq model
	@timeout 600 $(REPLAY_RUNS) | $(REPLAY)/compare
