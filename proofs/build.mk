# `make proofs` checks everything here. docs/proofs.md says what that shows.

PACKAGES_proofs-cost += coq libcoq-stdpp
PACKAGES_proofs-store += coq libcoq-stdpp
PACKAGES_proofs-meter += coq libcoq-stdpp ocaml libcmocka-dev
PACKAGES_proofs-spin += spin
PACKAGES_proofs += $(foreach part,cost store meter spin,$(PACKAGES_proofs-$(part)))

# Nothing here depends on the variant.
PROOFS_BUILD := build/proofs

.PHONY: proofs proofs-cost proofs-store proofs-meter proofs-spin
proofs: proofs-cost proofs-store proofs-meter proofs-spin ## check the proofs and the models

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

# ---- The C meter against the evaluator ----

METER := $(PROOFS_BUILD)/meter
METER_PROGRAMS := $(BUILD)/proofs/meter/programs

$(BUILD)/obj/proofs/%: OWN_FLAGS += -Itests
$(METER_PROGRAMS): OWN_LIBS += -lcmocka
$(METER_PROGRAMS): $(call objects,proofs/meter/programs.c tests/support/test.c) $(LIBRARY)
	$(LINK)

$(METER)/compare: proofs/meter/compare.ml proofs/meter/Extract.v \
		$(addprefix proofs/cost/,Program.v Evaluator.v Meter.v) | proofs-cost
	$(call say,OCAML) mkdir -p $(@D) && cp proofs/meter/compare.ml $(@D) && cd $(@D) && \
		coqc -q -noglob -w -extraction -Q ../cost PFA.Cost -o Extract.vo \
			"$(CURDIR)/proofs/meter/Extract.v" && \
		ocamlopt -w -a -c evaluator.mli evaluator.ml && ocamlopt evaluator.cmx compare.ml -o compare

proofs-meter: $(METER_PROGRAMS) $(METER)/compare ## test cost mode against the Coq evaluator
	@timeout 600 $(METER_PROGRAMS) | $(METER)/compare
