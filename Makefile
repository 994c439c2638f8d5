PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint paper lowest

demo: .venv/.run
	$(BIN)/shopworn compare powertrain --out out/demo

test: .venv/.dev
	$(BIN)/pytest -n 2 --dist loadfile

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

paper: .venv/.run
	$(BIN)/python -m benchmarks.paper

lowest:
	$(PYTHON) -m benchmarks.lowest_versions

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@ .venv/.run
