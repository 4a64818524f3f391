# `make proofs` checks everything here. docs/proofs.md says what that shows.

PACKAGES_proofs += coq libcoq-stdpp spin
$(foreach part,cost store,$(eval PACKAGES_proofs-$(part) += coq libcoq-stdpp))

# Nothing here depends on the variant.
PROOFS_BUILD := build/proofs

.PHONY: proofs proofs-cost proofs-store
proofs: proofs-cost proofs-store ## check the proofs and the models

# Coq's own tool finds the order of the files, so that waits for a make that runs after `setup`.
check_coq = $(MAKE) -f proofs/coq.mk SOURCE=proofs/$(1) OUT=$(PROOFS_BUILD)/$(1) NAME=PFA.$(2)

proofs-cost: ## check only the Coq proofs about costs
	+@$(call check_coq,cost,Cost)

proofs-store: ## check only the Coq proofs about the store
	+@$(call check_coq,store,Store)
