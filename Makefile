PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-long test-peers lint docs

run: .venv/for-run
	$(BIN)/sparesym verify park-sun
	$(BIN)/sparesym derive park-sun
	$(BIN)/sparesym solve park-sun --digits 25

test: .venv/for-test
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist loadgroup -m 'not long'

test-long: .venv/for-test
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.two_routes
	$(BIN)/python -m benchmarks.two_evaluators 60
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto -m long

# The other libraries have an environment of their own, since they pin what we do not.
test-peers: .venv/peers/ready
	MPLBACKEND=Agg .venv/peers/bin/pytest -q peer_tests

lint: .venv/for-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/for-test
	$(BIN)/sparesym verify park-sun --report docs/park-sun-audit.md > /dev/null
	$(BIN)/sparesym derive --lifetime 'erlang(shape=n, rate=lambda)' \
		--lead-time 'erlang(shape=k, rate=mu)' --steps --optimum --output docs/formula-sheet.md
	$(BIN)/sparesym models --markdown > docs/models.md
	$(BIN)/sparesym plot park-sun --output docs/effectiveness.png
	PATH="$(abspath $(BIN)):$$PATH" jupyter-execute --inplace notebooks/*.ipynb

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/for-run: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/peers/ready: pyproject.toml
	$(PYTHON) -m venv .venv/peers
	.venv/peers/bin/pip install --quiet --editable '.[peers]'
	touch $@

.venv/for-test: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@
