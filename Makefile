# Each target sets up .venv itself, from the versions in constraints.txt.

PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
RUNTIME = $(VENV)/.runtime
ENV = $(VENV)/.dev
OLDEST ?= .venv-oldest
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check
PYTEST = -m pytest --numprocesses 2 --dist loadfile

.PHONY: run test test-slow test-oldest lint docs study targets reference compare verify-records constraints

run: $(RUNTIME)
	$(BIN)/emucbench run $(ARGS)

test: $(ENV)
	$(BIN)/python $(PYTEST) -m 'not slow' $(ARGS)

test-slow: $(ENV)
	$(BIN)/python $(PYTEST) -m slow $(ARGS)

test-oldest: $(OLDEST)/.dev
	$(OLDEST)/bin/python $(PYTEST) $(ARGS)

lint: $(ENV)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(ENV)
	$(BIN)/python docs/tools/build_site.py build/docs

study: $(RUNTIME)
	$(BIN)/emucbench study --out results-study $(ARGS)

targets: $(RUNTIME)
	$(BIN)/python -m benchmarks.targets $(ARGS)

reference: $(RUNTIME)
	$(BIN)/python -m benchmarks.reference $(ARGS)

# What a pull request is compared on. asv.mk defines BASE.
COMPARED ?= --suite quick -i few-uavs-06 -i horizon-3d -i size-24 --time-limit 5 \
	-s arc-flow -s anneal -s gaup-ls -s emuc-age -s keep-covering -s d-emuc
FORMAT ?= table

compare: $(RUNTIME)
	$(BIN)/emucbench compare-commits --base '$(BASE)' --format $(FORMAT) $(COMPARED) $(ARGS)

verify-records: $(RUNTIME)
	$(BIN)/emucbench records verify $(ARGS)

constraints:
	$(PYTHON) -m venv --clear $(VENV)
	$(INSTALL) --editable '.[dev]'
	{ head -n 1 constraints.txt; $(BIN)/python -m pip freeze --exclude-editable; } >$(VENV)/pins
	mv $(VENV)/pins constraints.txt

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"emucbench needs Python 3.11 or later: make PYTHON=/path/to/python3.11")'
	$(PYTHON) -m venv $(VENV)

$(RUNTIME): pyproject.toml constraints.txt | $(BIN)/pip
	@echo 'Installing emucbench into $(VENV) ...'
	$(INSTALL) --constraint constraints.txt --editable .
	@touch $@

$(ENV): pyproject.toml constraints.txt | $(BIN)/pip
	@echo 'Installing emucbench and its development tools into $(VENV) ...'
	$(INSTALL) --constraint constraints.txt --editable '.[dev]'
	@touch $@ $(RUNTIME)

# Each "name>=version" in pyproject.toml becomes a pin to that very version.
$(OLDEST)/.dev: pyproject.toml
	@echo 'Installing emucbench with the oldest versions that it allows into $(OLDEST) ...'
	$(PYTHON) -m venv $(OLDEST)
	grep -oE '"[A-Za-z0-9_-]+>=[0-9.]+' pyproject.toml | tr -d '"' | sed 's/>=/==/' >$(OLDEST)/pins
	$(OLDEST)/bin/python -m pip install --quiet --disable-pip-version-check \
		--constraint $(OLDEST)/pins --editable '.[dev]'
	@touch $@

include asv.mk
