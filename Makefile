# Each target makes the environment that it needs. `make test PYTHON=python3.11` picks a Python.
PYTHON ?= $(shell sh tools/find-python.sh)
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint bench docs conda clean

demo: $(VENV)/.has-package
	$(BIN)/assayport demo -o demo-output

test: $(VENV)/.has-test
	$(BIN)/pytest -q -n 2

lint: $(VENV)/.has-lint $(VENV)/.has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# CHANNEL=local or CHANNEL=conda-forge chooses where the dependencies come from.
conda: $(VENV)/.has-conda
	$(BIN)/python recipe/build.py --channel $(or $(CHANNEL),auto) $(if $(INSTALL),--install $(INSTALL))

docs: $(VENV)/.has-docs
	$(BIN)/mkdocs build --strict

bench: $(VENV)/.has-package
	$(BIN)/python -m benchmarks $(ONLY)

clean:
	rm -rf $(VENV) build dist site demo-output *.egg-info

$(VENV)/.has-package: pyproject.toml setup.py
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.has-%: $(VENV)/.has-package
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@
