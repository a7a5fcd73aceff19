# Every target makes its own environment in .venv. It needs Python 3.11 or later, and nothing else.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
PYTEST := $(BIN)/python -m pytest --numprocesses auto --maxprocesses 6 --dist loadfile --no-loadscope-reorder
REQUIREMENTS := pyproject.toml client/pyproject.toml constraints.txt

.PHONY: demo test check lint bench schema docs programs browser clean

demo: .venv/run.stamp  ## A sandbox market. ARGS="--port 8080 --grid CASE.ZIP" passes flags.
	@exec $(BIN)/ftr demo $(ARGS)

test: .venv/dev.stamp programs browser  ## Every test. ARGS="tests/domain" picks some.
	$(PYTEST) $(ARGS)

check: lint  ## Lint, and the tests that need neither a server nor an earlier release.
	$(PYTEST) -m "not server" --ignore tests/releases $(ARGS)

lint: .venv/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m tools.lint_js

bench: .venv/bench.stamp  ## Every benchmark. ARGS="rentals" picks some.
	$(BIN)/python -m benchmarks $(ARGS)

schema: .venv/run.stamp  ## Rewrite schema.graphql.
	$(BIN)/python -m api.graphql_schema > schema.graphql.new && mv schema.graphql.new schema.graphql

docs: .venv/run.stamp  ## Rewrite the generated pages of the manual.
	$(BIN)/python -m api.error_reference > docs/errors.new && mv docs/errors.new docs/errors.md
	$(BIN)/python -m cli.reference > docs/commands.new && mv docs/commands.new docs/commands.md

# The machine's PostgreSQL, Node.js and Valkey, or else conda-forge's, fetched into .tools.
programs: .venv/dev.stamp
	@$(BIN)/python -m tools.programs

# The console's tests use the machine's Chromium, or else Playwright's own.
browser: .venv/dev.stamp
	@$(BIN)/python -c "from tests.support.browser import chromium_path as p; exit(not p())" \
		|| $(BIN)/playwright install --only-shell chromium \
		|| echo "Chromium could not be installed, so the browser tests will be skipped."

clean:
	rm -rf .venv .tools .mypy_cache .ruff_cache .pytest_cache .import_linter_cache

$(BIN)/pip:
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Python 3.11 or later is needed: set PYTHON.')"
	$(PYTHON) -m venv .venv

.venv/run.stamp: $(REQUIREMENTS) | $(BIN)/pip
	@echo "Installing into .venv. The first time takes a minute or so."
	$(INSTALL) -e ".[examples]" -e ./client
	@touch $@

.venv/dev.stamp: $(REQUIREMENTS) | $(BIN)/pip
	$(INSTALL) -e ".[dev]" -e ./client
	@touch $@ .venv/run.stamp

.venv/bench.stamp: $(REQUIREMENTS) | $(BIN)/pip
	$(INSTALL) -e ".[dev,bench]" -e ./client
	@touch $@ .venv/dev.stamp .venv/run.stamp
