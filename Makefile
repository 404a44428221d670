PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint

run: .venv/for-run
	$(BIN)/sparesym verify park-sun
	$(BIN)/sparesym derive park-sun
	$(BIN)/sparesym solve park-sun --digits 25

test: .venv/for-test
	$(BIN)/pytest -q -n auto

lint: .venv/for-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/for-run: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/for-test: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@
