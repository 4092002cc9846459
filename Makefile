PYTHON ?= $(shell command -v python3.11 || echo python3)
VENV ?= .venv
PAGES ?=
BIN = $(VENV)/bin

.PHONY: demo test lint wheel bench clean

demo: $(VENV)/.run
	$(BIN)/rastrum read corpus/samples/minuet.pdf -o out
	@echo "The score is out/minuet.musicxml. Open out/minuet.report.html to see what needs checking."

test: $(VENV)/.dev
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile

lint: $(VENV)/.dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

wheel: $(VENV)/.dev
	$(BIN)/python .ci/check_wheel.py

bench: $(VENV)/.bench
	$(BIN)/python -m corpus.bench $(PAGES)

clean:
	rm -rf .venv build dist out *.egg-info

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# pip leaves an editable package without byte code, and Python may be told not to write any.
$(VENV)/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	$(BIN)/python -m compileall -q engine primitives
	touch $@

$(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	$(BIN)/python -m compileall -q engine primitives
	touch $@ $(VENV)/.run
