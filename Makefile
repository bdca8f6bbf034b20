PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test benchmark chromium

run: .venv/requirements.txt.installed
	$(BIN)/python app.py $(ARGS)

test: .venv/requirements-dev.txt.installed chromium
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -q

benchmark: .venv/benchmarks/requirements.txt.installed chromium
	$(BIN)/python -m benchmarks.solver
	$(BIN)/python -m benchmarks.schemes
	$(BIN)/python -m benchmarks.batches
	$(BIN)/python -m benchmarks.fit $(ITALY)
	$(BIN)/python -m benchmarks.editor
	$(BIN)/python -m benchmarks.latency

chromium:
	@sh .ci/install-chromium

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/%.installed: % requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -r $<
	@mkdir -p $(@D) && touch $@
