# The library as its users get it: installed, packed, and as the docs show it.

PACKAGES_test += cmake meson

.PHONY: check-package
check-package: all lisp sheet reactive
	@echo "== tests/package" && CC="$(CC)" CXX="$(CXX)" $(RUN_TEST) \
		python3 -B -m unittest discover -s tests/package -p 'test_*.py' 2>&1

ifeq ($(VARIANT),plain)
check: check-package
endif

.PHONY: interface
interface: ## record additions to the public interface
	@CC="$(CC)" python3 -B tests/package/interface.py
