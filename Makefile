PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PYTEST := OMP_NUM_THREADS=1 $(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal

.PHONY: demo test test-slow lint benchmarks reference

demo: $(VENV)/.installed-runtime
	$(BIN)/sercat demo

test: $(VENV)/.installed-test
	$(PYTEST) -m "not slow"
	if [ -f ../shared/released/check ]; then $(BIN)/python ../shared/released/check; fi

test-slow: $(VENV)/.installed-test
	$(PYTEST) -m slow

lint: $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PYTHONPATH=src $(BIN)/lint-imports

benchmarks: $(VENV)/.installed-benchmarks
	$(BIN)/python benchmarks/run.py

reference: $(VENV)/.installed-runtime
	$(BIN)/python -m sercat.cli.reference > docs/commands.md

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

EXTRAS_runtime := [aep8,circuitgraph]
EXTRAS_benchmarks := [benchmarks]
EXTRAS_test := [test]
EXTRAS_lint := [lint]

$(VENV)/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e '.$(EXTRAS_$*)'
	touch $@
