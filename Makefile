PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-long test-peers lint docs

run: .venv/for-run
	@echo "== 1. The faults in Park and Sun's paper: sparesym verify park-sun --summary"
	@$(BIN)/sparesym verify park-sun --summary
	@echo; echo "== 2. One formula, at any rates: sparesym derive ... --quantity U1"
	@$(BIN)/sparesym derive --lifetime 'erlang(shape=3, rate=lambda)' \
		--lead-time 'erlang(shape=2, rate=mu)' --quantity U1 | tail -n +4
	@echo; echo "== 3. The optimum of its example: sparesym solve park-sun --digits 25"
	@$(BIN)/sparesym solve park-sun --digits 25
	@echo; echo "== Next, with $(BIN) on your path:"
	@echo "  sparesym verify YOUR-PAPER.tex --report audit.html"
	@echo "  sparesym compare --lifetime 'weibull(beta=2.5, eta=1000)' --cost preventive=1 --cost failure=5"
	@echo "  sparesym models"

test: .venv/for-test
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist loadgroup -m 'not long'

test-long: .venv/for-test
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks.two_routes
	$(BIN)/python -m benchmarks.two_evaluators 50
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
