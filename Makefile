PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
SOURCES = $(shell find vshape neighborhoods heuristics experiments examples -name '*.py')

.PHONY: demo test lint bench

demo: $(VENV)/.runtime $(VENV)/.kernels
	$(BIN)/run_heuristic examples/paper-example-4.csv

test: $(VENV)/.dev $(VENV)/.kernels
	$(BIN)/pytest -q

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.bench $(VENV)/.kernels
	$(BIN)/python -m experiments.benchmarks $(SECTIONS)

$(VENV)/.runtime: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: $(VENV)/.runtime
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@

# numba's cache misses a change to a function that a kernel inlines from another file.
$(VENV)/.kernels: $(SOURCES) | $(VENV)/.runtime
	find vshape neighborhoods heuristics experiments examples -name '*.nb[ic]' -delete
	touch $@
