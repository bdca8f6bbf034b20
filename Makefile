PYTHON ?= python3
RELEASE ?= c08a483
MARKS ?= not long
BIN := .venv/bin

.PHONY: run test lint compiled benchmark programs

run: .venv/requirements.txt.installed
	$(BIN)/python app.py $(ARGS)

# The installs, and then the checks and the solver's compilation, run side by side.
# Jobs have the lowest priority, so the tests take nearly the same, or one would starve another's.
test:
	$(MAKE) -j3 lint compiled
	nice -n 18 $(BIN)/pytest -q -n 2 --dist worksteal -m "$(MARKS)"

lint: .venv/requirements-dev.txt.installed programs node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	node_modules/.bin/biome ci --error-on-warnings

compiled: .venv/requirements-dev.txt.installed
	$(BIN)/python -c "import service.jobs.preload"

benchmark: .venv/benchmarks/requirements.txt.installed programs
	$(BIN)/python -m benchmarks.solver
	$(BIN)/python -m benchmarks.groups
	$(BIN)/python -m benchmarks.schemes
	$(BIN)/python -m benchmarks.batches
	$(BIN)/python -m benchmarks.chance
	$(BIN)/python -m benchmarks.fit $(ITALY)
	$(BIN)/python -m benchmarks.recovery
	$(BIN)/python -m benchmarks.plans
	$(BIN)/python -m benchmarks.editor
	$(BIN)/python -m benchmarks.latency
	$(BIN)/python -m benchmarks.release $(RELEASE)
	$(BIN)/python -m benchmarks.load

programs:
	@sh .ci/install-programs

node_modules/.installed: package.json | programs
	npm install --silent --no-package-lock --no-audit --no-fund
	@touch $@

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/%.installed: % requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -r $<
	@mkdir -p $(@D) && touch $@
