# Each target makes the environment that it needs in .venv.
PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv/lowest

.PHONY: run test quick lowest lint soak wheel-check benchmark browser

run: .venv/.run
	$(BIN)/emsp app $(ARGS)

test: .venv/.dev browser
	$(BIN)/pytest -n 2 --dist loadfile $(ARGS)

quick: .venv/.dev
	$(BIN)/pytest -n 2 --dist loadfile --quick $(ARGS)

# The quick tests, with the lowest version that pyproject.toml allows of each dependency.
lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python -m pip install --quiet --disable-pip-version-check uv
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct -e '.[test]'
	$(LOWEST)/bin/pytest --quick $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

soak: .venv/.dev
	$(BIN)/python -m tests.soak $(ARGS)

wheel-check: .venv/.dev
	$(BIN)/python scripts/check_wheel.py

benchmark: .venv/.dev browser
	$(BIN)/python -m benchmarks $(SHARED) $(ARGS)

browser: .venv/.dev
	@sh scripts/ensure_chromium.sh $(BIN)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo 'EMSP needs Python 3.11 or newer. Name one, as in: make run PYTHON=python3.12'; exit 1; }
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements.txt
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e '.[dev]'
	touch $@ .venv/.run
