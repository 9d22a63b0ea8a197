# Each target installs what it needs into .venv. ARGS goes to the command: make check ARGS=constant-step
PYTHON ?= $(shell for python in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$python -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && { echo $$python; break; }; done)
BIN := .venv/bin

# The package's folders lie apart in the checkout. A strict editable install joins them as a tree of links
# under build/, which editors, mypy and import-linter can follow. It is made again when a file comes or goes.
INSTALL := $(BIN)/python -m pip install --disable-pip-version-check --progress-bar off --quiet \
	--config-settings editable_mode=strict
SOURCES := find app checks methods reports theorems -name '[!.]*.py' -o -path 'reports/templates/[!.]*'
LINKS := build/.links-$(firstword $(shell $(SOURCES) | LC_ALL=C sort | cksum))
LINKED := rm -f build/.links-* && touch $(LINKS)

# z3 takes and frees megabytes for each question, and glibc would return them to the system every time.
test quick: export MALLOC_MMAP_THRESHOLD_ := 16777216
test quick: export MALLOC_TRIM_THRESHOLD_ := 67108864

.PHONY: check test quick lint clean

check: .venv/.check $(LINKS)
	$(BIN)/boundcheck check $(ARGS)

test: .venv/.test $(LINKS)
	$(BIN)/pytest -n auto $(ARGS)

quick: .venv/.test $(LINKS)
	$(BIN)/pytest -n auto tests -m "not slow" $(ARGS)

lint: .venv/.lint $(LINKS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy -p boundcheck

clean:
	rm -rf .venv build *.egg-info

$(BIN)/pip:
	@test -n "$(PYTHON)" || { echo "Python 3.11 or later is needed: make PYTHON=/path/to/python" >&2; exit 1; }
	$(PYTHON) -m venv .venv

.venv/.check: pyproject.toml | $(BIN)/pip
	@echo "Installing boundcheck into .venv, which takes a minute or two"
	$(INSTALL) --editable .
	@$(LINKED) $@

.venv/.test .venv/.lint: .venv/.%: pyproject.toml | $(BIN)/pip
	@echo "Installing boundcheck and its $* tools into .venv, which takes a minute or two"
	$(INSTALL) --editable ".[$*]"
	@$(LINKED) $@ .venv/.check

$(LINKS): | .venv/.check
	@test -e $@ || { echo "Linking the source files again"; $(INSTALL) --no-deps --editable . && $(LINKED); }
