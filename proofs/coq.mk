# Compiles the Coq files in SOURCE into OUT as the library NAME, and audits them.
# FILE=Name compiles only Name.v and what it requires.

SOURCES := $(wildcard $(SOURCE)/*.v)
COMPILED := $(SOURCES:$(SOURCE)/%.v=$(OUT)/%.vo)

# A Variable or Hypothesis outside a section is an axiom, of which Coq would only warn.
COQ_FLAGS := -q -noglob -w +local-declaration -Q $(OUT) $(NAME)

.DELETE_ON_ERROR:
.SUFFIXES:

.PHONY: checked
checked: $(if $(FILE),$(OUT)/$(FILE).vo,$(OUT)/audited)
	@:

$(OUT)/audited: $(SOURCE)/Audit.v $(COMPILED) proofs/audit.sh
	@proofs/audit.sh $(SOURCE) $(OUT)/Audit.out && touch $@

$(OUT)/%.vo: $(SOURCE)/%.v
	@printf '  %-5s %s\n' COQC $<
	@coqc $(COQ_FLAGS) -o $@ $< $(if $(filter Audit,$*),>$(OUT)/Audit.out)

$(OUT)/depends.mk: $(SOURCES) $(wildcard $(SOURCE))
	@mkdir -p $(@D) && coqdep -Q $(SOURCE) $(NAME) $(SOURCES) >$@.raw
	@sed -E 's,$(SOURCE)/([^ ]*\.vo)\b,$(OUT)/\1,g' $@.raw >$@

include $(OUT)/depends.mk
