PYTHON ?= python3
BIN := .venv/bin

.PHONY: install demo test fuzz lint versions validation docs messages

install: .venv/installed

.venv/installed: setup.cfg pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@

demo: install
	$(BIN)/jutaek demo --out demo

test: install
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile

fuzz: install
	$(BIN)/python -m tests.fuzz

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

versions: install
	$(BIN)/python .ci/versions.py

validation: install
	$(BIN)/python -m validation

docs: install
	$(BIN)/python -m docs.loan_tape
	$(BIN)/python -m docs.review_keys
	$(BIN)/python -m docs.glossary

messages: install
	$(BIN)/python -m tests.catalogues
