PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test test-slow test-docs test-browser test-warehouse docs docs-update benchmark lint wheel-check lowest-check clean

demo: $(VENV)/.installed  ## What the README shows, on a simulated survey
	$(BIN)/fertsql impact example-calendar --plot impact.png
	$(BIN)/fertsql tfr example-calendar --by residence
	$(BIN)/fertsql report example-calendar --out report.html

test: $(VENV)/.installed-dev
	$(BIN)/python -m pytest -n auto

test-slow: $(VENV)/.installed-dev  ## Random surveys, and every command or macro in turn
	$(BIN)/python -m pytest -n auto -m "slow and not warehouse"

test-docs: $(VENV)/.installed-dev  ## The manual's examples run, and give what the pages show
	bash .ci/r || test -z "$$CI"  # elsewhere, the tests of the R code skip without R
	$(BIN)/python -m pytest -n auto -m manual

test-browser: $(VENV)/.installed-dev  ## Opens the report in Chromium, which it installs if need be
	bash .ci/browser $(BIN)/python

test-warehouse:  ## On real PostgreSQL, Spark and dbt, which it installs if need be
	PYTHON=$(PYTHON) bash .ci/warehouse .venv-warehouse
	FERTSQL_DBT=.venv-warehouse/dbt/bin/dbt .venv-warehouse/fertsql/bin/python -m pytest -m warehouse -n 2 --dist loadgroup

docs: $(VENV)/.installed-docs  ## The manual as a site, in build/site; a broken link fails it
	$(BIN)/python -m sphinx --quiet --fresh-env --fail-on-warning --doctree-dir build/doctrees docs build/site
	@echo "Open build/site/index.html in a browser."

docs-update: $(VENV)/.installed  ## Rewrite the references and the examples' output; PAGES=methods picks pages
	$(BIN)/python -m docs.build $(PAGES)

benchmark: $(VENV)/.installed  ## Speed and memory; OPTIONS="--only tfr scan" picks parts
	$(BIN)/python benchmarks/run.py $(OPTIONS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/sqlfluff lint sql

wheel-check: $(VENV)/.installed-dev  ## Install the wheel elsewhere and run the main job
	bash .ci/check-wheel $(abspath $(BIN))/python

lowest-check: $(VENV)/.installed-dev  ## The same on the lowest versions that we allow
	bash .ci/lowest $(abspath $(BIN))/python

$(BIN)/python:
	$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'fertsql needs Python 3.11 or later: make PYTHON=python3.11')"
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[dev]"
	touch $@ $(VENV)/.installed

$(VENV)/.installed-docs: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[docs]"
	touch $@ $(VENV)/.installed

clean:
	rm -rf $(VENV) .venv-warehouse build dist report.html impact.png
