PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test test-lowest lint bench

demo: $(VENV)/.runtime
	$(BIN)/run_heuristic examples/paper-example-4.csv

test: $(VENV)/.dev
	$(BIN)/pytest -q --numprocesses 2 --dist worksteal

test-lowest:
	$(PYTHON) -m venv --clear $(VENV)/lowest
	grep -oE '[a-z0-9-]+>=[0-9.]+' pyproject.toml | sed 's/>=/==/' > $(VENV)/lowest/versions.txt
	$(VENV)/lowest/bin/pip install --quiet --constraint $(VENV)/lowest/versions.txt --editable '.[dev]'
	$(VENV)/lowest/bin/pytest -q --numprocesses 2 --dist worksteal

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks $(SECTIONS) $(if $(DATA),--data $(DATA)) $(if $(PART),--part $(PART)) \
		$(if $(BASELINE),--baseline $(BASELINE))

$(VENV)/.runtime: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: $(VENV)/.runtime
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@
