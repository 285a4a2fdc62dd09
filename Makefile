PYTHON ?= python3
BIN := .venv/bin

.PHONY: run setup test lint peers

run: setup
	$(BIN)/streamlit run app.py

setup: .venv/.installed

test: .venv/.installed-dev
	$(BIN)/pytest -n 2 --dist worksteal

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

# OR-Tools needs an older protobuf than Streamlit is pinned to, so it gets an environment of its own.
peers: .venv/.installed-dev
	$(PYTHON) -m venv .venv/peers
	.venv/peers/bin/pip install --quiet -r benchmarks/requirements.txt
	$(BIN)/python -m benchmarks.peers --python .venv/peers/bin/python $(ARGS)

.venv/.installed: requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -r requirements.txt -e .
	$(BIN)/python -m compileall -q busevac
	$(BIN)/python -m busevac.solvers.auto.warm_up
	touch $@

.venv/.installed-dev: .venv/.installed
	$(BIN)/pip install --quiet -c requirements.txt -e '.[dev]'
	touch $@
