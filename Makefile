PYTHON_VERSION := $(shell cat .python-version)
PYTHON ?= python$(PYTHON_VERSION)
BIN := .venv/bin
READY := .venv/.installed

.PHONY: run quick test lint docs mutants verdicts explored solvers speed install clean

run: $(READY)
	$(BIN)/chtverify run

quick: $(READY)
	$(BIN)/pytest -q -n auto --maxprocesses 4 -m "not slow"

test: $(READY)
	$(BIN)/pytest -q -n auto --maxprocesses 4

mutants: $(READY)
	$(BIN)/python -m benchmarks.mutants

verdicts: $(READY)
	$(BIN)/python -m benchmarks.verdicts
	$(BIN)/python -m benchmarks.zoo

explored: $(READY)
	$(BIN)/python -m benchmarks.exploring bugs
	$(BIN)/python -m benchmarks.exploring sound volumes 200 20
	$(BIN)/python -m benchmarks.exploring sound elements 204 20

solvers: $(READY)
	$(BIN)/python -m benchmarks.solvers

speed: $(READY)
	$(BIN)/python -m benchmarks.speed

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Every page is read afresh, or a second build would pass over the first one's warnings.
docs: $(READY)
	$(BIN)/python -m sphinx --quiet --fresh-env --fail-on-warning --conf-dir docs/site --doctree-dir build/doctrees docs build/docs
	@echo "Open build/docs/index.html"

install: $(READY)

$(READY): pyproject.toml constraints.txt .python-version
	@$(PYTHON) -c 'import sys; sys.exit(not sys.version.startswith("$(PYTHON_VERSION)."))' 2>/dev/null || { \
	  echo "chtverify needs Python $(PYTHON_VERSION), and '$(PYTHON)' is missing or another version."; \
	  echo "Install it with 'uv python install $(PYTHON_VERSION)', with 'pyenv install $(PYTHON_VERSION)' or from python.org."; \
	  echo "If it is not on the PATH, run: make PYTHON=/path/to/python$(PYTHON_VERSION)"; \
	  exit 2; } >&2
	$(PYTHON) -m venv --clear .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[dev]'
	@touch $@

clean:
	rm -rf .venv build dist
