# Each target sets up what it needs in .venv, from the pinned versions in requirements.lock.
PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint requirements.lock
# mypy and import-linter read the package in the nested shape that a wheel has.
NESTED := build/nested

LOWEST := build/lowest
# A few quick tests of each library that we depend on.
QUICK_TESTS := tests/app/api/test_access.py tests/app/api/test_cache.py tests/app/api/test_routes.py \
	tests/app/cli/test_without_service.py tests/app/client/test_connection.py tests/app/runtime \
	tests/packaging/test_libraries.py tests/storage/test_encoders.py

.PHONY: help setup serve test test-lowest lint bench lock resolve

help:
	@echo 'make serve   run the service on http://127.0.0.1:8000  (ARGS="--port 9000")'
	@echo 'make test    run the tests                             (ARGS="-k reshape")'
	@echo 'make test-lowest   the quick tests, on the lowest versions that pyproject.toml allows'
	@echo 'make lint    ruff, mypy and the import direction'
	@echo 'make bench   measure Planecode against its peers'
	@echo 'make setup   only install; then: . $(VENV)/bin/activate'
	@echo 'make resolve check that Windows, macOS and ARM Linux have wheels of every dependency'
	@echo 'make lock    pin the dependencies again                (ARGS=--upgrade)'

setup: $(VENV)/.runtime

serve: $(VENV)/.runtime
	@exec $(BIN)/planecode serve $(ARGS)

test: $(VENV)/.dev
	$(BIN)/python -m pytest $(ARGS)

# Numba alone stays as pinned, since another version of it would compile every kernel again.
test-lowest: $(VENV)/.dev
	@rm -rf $(LOWEST) && $(BIN)/uv venv --quiet --python $(BIN)/python $(LOWEST)
	@grep -E '^(numba|pytest|psutil)==' requirements.lock >$(LOWEST)/pinned.txt
	$(BIN)/uv pip install --quiet --system-certs --python $(LOWEST) --resolution lowest-direct \
		--requirements pyproject.toml --requirements $(LOWEST)/pinned.txt --editable .
	$(LOWEST)/bin/python -m pytest -W ignore::DeprecationWarning $(QUICK_TESTS) $(ARGS)

bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	@rm -rf $(NESTED)/planecode && mkdir -p $(NESTED)/planecode
	@for part in planecode/*.py planecode/py.typed algorithms app storage; do ln -s "../../../$$part" $(NESTED)/planecode/; done
	cd $(NESTED) && $(BIN)/lint-imports --no-cache --no-logo ../../pyproject.toml
	cd $(NESTED) && $(BIN)/mypy --config-file ../../pyproject.toml -p planecode

# One resolution pins every package. It serves as pip's constraints, so each target installs only its own part.
lock: $(VENV)/.dev
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate --all-extras \
		pyproject.toml --output-file requirements.lock $(ARGS)

# The pinned versions must exist as wheels on the systems where no test runs.
resolve: $(VENV)/.dev
	@for system in x86_64-pc-windows-msvc aarch64-apple-darwin aarch64-manylinux_2_28; do \
		$(BIN)/uv pip compile --quiet --system-certs --python-version 3.11 \
			--python-platform $$system --only-binary :all: --constraint requirements.lock pyproject.toml >/dev/null \
			&& echo "$$system resolves" || exit 1; \
	done

$(VENV)/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Planecode needs Python 3.11: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.runtime: pyproject.toml requirements.lock | $(VENV)/pyvenv.cfg
	$(INSTALL) --editable .
	@touch $@

$(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: pyproject.toml requirements.lock | $(VENV)/pyvenv.cfg
	$(INSTALL) --editable '.[$*]'
	@touch $@ $(VENV)/.runtime
