PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
export PATH := $(BIN):$(PATH)

.PHONY: run test lint bench studies

run: .venv/installed
	"$(BIN)/dvc" repro
	@echo "The report is reports/report.html"

test: .venv/installed
	"$(BIN)/pytest" -n 2 --dist loadfile

lint: .venv/installed
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	"$(BIN)/lint-imports"

bench: .venv/installed
	"$(BIN)/python" -m benchmarks

studies: .venv/installed
	"$(BIN)/dvc" repro studies/dvc.yaml

.venv/installed: pyproject.toml constraints.txt
	test -x "$(BIN)/pip" || $(PYTHON) -m venv .venv
	"$(BIN)/pip" install --quiet --no-compile --constraint constraints.txt --editable ".[dev]"
	@# On all cores, unlike pip. Some packages ship files that do not compile.
	@"$(BIN)/python" -m compileall -qq -j 0 .venv/lib src || true
	touch $@
