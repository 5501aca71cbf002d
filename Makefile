PYTHON ?= python3
BIN := .venv/bin
SHAPE := .installed-shape

.PHONY: demo test lint shape

$(BIN)/.ready: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[dev]"
	touch $@

demo: $(BIN)/.ready
	$(BIN)/mofuzzy compare south-khorasan --out out/south-khorasan
	$(BIN)/mofuzzy compare I4 --out out/I4

test: $(BIN)/.ready
	$(BIN)/pytest -n 2

# Links in the shape of the installed package: mypy and editors do not follow setuptools' folder mapping.
shape:
	rm -rf $(SHAPE) && mkdir -p $(SHAPE)/mofuzzy
	cd $(SHAPE)/mofuzzy && ln -s ../../mofuzzy/* ../../problems ../../operators ../../studies .

lint: $(BIN)/.ready shape
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	cd $(SHAPE) && ../$(BIN)/mypy --config-file ../pyproject.toml --cache-dir ../.mypy_cache -p mofuzzy
