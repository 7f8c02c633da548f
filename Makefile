PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
LOWEST := .venv-lowest
UV := VIRTUAL_ENV=$(LOWEST) $(LOWEST)/bin/uv pip
export PATH := $(BIN):$(PATH)

.PHONY: run test test-lowest lint manual bench studies paper-tables

run: .venv/installed
	"$(BIN)/dvc" repro
	@echo "The report is reports/report.html"

test: .venv/installed
	"$(BIN)/pytest" -n 2 --dist loadfile --no-loadscope-reorder

# With each dependency at its lower bound. The tools for testing then fit in around those versions.
test-lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/pip install --quiet uv
	$(UV) install --quiet --resolution lowest-direct --editable ".[all]"
	$(UV) freeze --exclude-editable > $(LOWEST)/versions.txt
	$(UV) install --quiet --constraint $(LOWEST)/versions.txt --editable ".[dev]"
	$(LOWEST)/bin/pytest -n 2 --dist loadfile $(TESTS)

lint: .venv/installed
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	"$(BIN)/lint-imports"

manual: .venv/installed
	"$(BIN)/mkdocs" build
	@echo "The manual is site/index.html"

bench: .venv/installed
	"$(BIN)/python" -m benchmarks

studies: .venv/installed
	"$(BIN)/python" studies/quick.py

paper-tables: .venv/installed
	"$(BIN)/python" studies/pinned.py --check
	"$(BIN)/dvc" repro studies/dvc.yaml

.venv/installed: pyproject.toml constraints.txt
	test -x "$(BIN)/pip" || $(PYTHON) -m venv .venv
	"$(BIN)/pip" install --quiet --no-compile --constraint constraints.txt --editable ".[dev]"
	@# On all cores, unlike pip. Some packages ship files that do not compile.
	@"$(BIN)/python" -m compileall -qq -j 0 .venv/lib src || true
	touch $@
