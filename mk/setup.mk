# `make setup GOALS` installs the packages that GOALS lack, and then makes GOALS.

SETUP_GOALS := $(filter-out setup,$(MAKECMDGOALS))

.PHONY: setup
setup: ## install the missing Debian packages that the other named goals need
	@mk/setup.sh $(sort $(PACKAGES_all) $(foreach goal,$(SETUP_GOALS),$(PACKAGES_$(goal))))

ifneq ($(filter setup,$(MAKECMDGOALS)),)
.NOTPARALLEL:
endif
