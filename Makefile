PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --constraint constraints.txt
# The product alone, and the product with the tools that check it.
INSTALLED := .venv/.installed
READY := .venv/.ready

.PHONY: demo test lint format package test-browser test-durability test-spark test-oldest

demo: $(INSTALLED)
	$(BIN)/samw demo

# One process a core, each with one BLAS thread. A test file stays in one process, to share its fixtures.
test: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist loadfile

# Needs chromium.
test-browser: $(READY)
	$(BIN)/pytest -q tests/browser

test-durability: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto tests/durability

# Needs Java 17 or 21.
test-spark: $(READY)
	$(PIP) --editable ".[spark]"
	$(BIN)/pytest -q tests/spark

# The tests again, on the lowest version of each dependency that pyproject.toml allows.
test-oldest:
	$(PYTHON) -m venv .venv/oldest
	sed -n '/^dependencies/,/^]/s/^ *"\([a-z0-9-]*\).*>=\([0-9.]*\).*/\1==\2/p' pyproject.toml >.venv/oldest/pins.txt
	.venv/oldest/bin/python -m pip install --quiet -c .venv/oldest/pins.txt -e . hypothesis openpyxl pytest pytest-xdist
	OPENBLAS_NUM_THREADS=1 .venv/oldest/bin/pytest -q -n auto --dist loadfile

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: $(READY)
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .

package: $(READY)
	bash .ci/package $(BIN)/python

# The demo is one process, and compiles what it imports. The tests start hundreds, so pip compiles for them.
$(INSTALLED): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(PIP) --no-compile --editable .
	touch $@

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(PIP) --editable ".[dev]"
	touch $(INSTALLED) $@
