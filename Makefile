PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest -q -n 2 --dist worksteal

.PHONY: labim test verify lint

labim: .venv/installed
	$(BIN)/fem3d solve labim.yaml

test: .venv/developing
	$(PYTEST) -m "not slow"

verify: .venv/developing
	$(PYTEST) -m slow --durations 10

lint: .venv/developing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

.venv/installed: pyproject.toml
	sh scripts/system-packages
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -e .
	touch $@

.venv/developing: .venv/installed
	sh scripts/system-packages chromium
	$(BIN)/pip install -q -e ".[dev]"
	touch $@
