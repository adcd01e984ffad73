PYTHON ?= python3
BIN := .venv/bin

# Compiling every installed module takes minutes; Python caches those that are used.
INSTALL := $(BIN)/python -m pip install --quiet --no-compile --editable
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint

demo: .venv/run.stamp
	$(BIN)/orderpoint demo

test: .venv/test.stamp
	$(BIN)/python -m pytest -n auto --dist loadfile

lint: .venv/lint.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/run.stamp: pyproject.toml | $(BIN)/python
	$(INSTALL) .
	touch $@

.venv/%.stamp: pyproject.toml | $(BIN)/python
	$(INSTALL) '.[$*]'
	touch $@
