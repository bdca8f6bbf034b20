PYTHON ?= python3
RELEASE ?= c08a483
BIN := .venv/bin

.PHONY: run test benchmark programs

run: .venv/requirements.txt.installed
	$(BIN)/python app.py $(ARGS)

test: .venv/requirements-dev.txt.installed programs
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -c "import service.jobs.preload"
	$(BIN)/pytest -q -n 2 --dist worksteal

benchmark: .venv/benchmarks/requirements.txt.installed programs
	$(BIN)/python -m benchmarks.solver
	$(BIN)/python -m benchmarks.schemes
	$(BIN)/python -m benchmarks.batches
	$(BIN)/python -m benchmarks.fit $(ITALY)
	$(BIN)/python -m benchmarks.recovery
	$(BIN)/python -m benchmarks.editor
	$(BIN)/python -m benchmarks.latency
	$(BIN)/python -m benchmarks.release $(RELEASE)
	$(BIN)/python -m benchmarks.load

programs:
	@sh .ci/install-programs

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/%.installed: % requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -r $<
	@mkdir -p $(@D) && touch $@
