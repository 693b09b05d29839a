# Each target makes the environment that it needs in .venv.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test quick lint soak wheel-check benchmark browser

run: .venv/.run
	$(BIN)/emsp app $(ARGS)

test: .venv/.dev browser
	$(BIN)/pytest -n 2 --dist loadfile $(ARGS)

quick: .venv/.dev
	$(BIN)/pytest -n 2 --dist loadfile --quick $(ARGS)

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
	$(BIN)/python -m benchmarks.speed $(SHARED) $(ARGS)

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
