PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
WHEELS := $(PYTHON) -m pip download -q --no-deps --only-binary :all: --python-version 3.14 --dest
PAGE_SOURCES = $(wildcard web/src/*) web/build.mjs web/python.mjs web/pack.py $(shell find satverify -type f ! -name '*.pyc')
# Tests and benchmarks start many processes, each of which would compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint docs web serve web-test web-bench versions bench instances open-cells

demo: $(VENV)/.installed
	$(BIN)/satverify compile
	$(BIN)/satverify audit instances/council.json

test: $(VENV)/.test
	$(BIN)/pytest -q -n auto --dist worksteal

lint: $(VENV)/.test $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.docs web
	$(BIN)/mkdocs build

# The page in the browser. Only these targets and `docs` need Node.js.
web: web/dist/page.js

web/dist/page.js: web/node_modules/.package-lock.json web/.wheels/page $(PAGE_SOURCES)
	rm -rf web/dist
	cd web && node build.mjs && npx tsc

serve: web
	$(PYTHON) -m http.server --bind 127.0.0.1 --directory web/dist 8000

web-test: web web/.wheels/tests $(VENV)/.test
	cd web && npx biome ci && PYTHON=$(abspath $(BIN))/python node --test --test-concurrency=1 tests/*.test.mjs

web-bench: web
	cd web && node bench.mjs

web/node_modules/.package-lock.json: web/package-lock.json
	cd web && npm ci --no-audit --no-fund

web/.wheels/page: web/wheels.txt
	rm -rf $@ $@.new
	$(WHEELS) $@.new --platform pyemscripten_2026_0_wasm32 -r $<
	$(WHEELS) $@.new --platform manylinux2014_x86_64 markupsafe==3.0.4
	mv $@.new $@

web/.wheels/tests: web/tests/wheels.txt
	rm -rf $@ $@.new
	$(WHEELS) $@.new --platform pyemscripten_2026_0_wasm32 -r $<
	mv $@.new $@

versions:
	$(PYTHON) .ci/versions.py $(ARGS)

bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks $(ARGS)

instances: $(VENV)/.installed
	$(BIN)/reductions corpus --out instances

open-cells: $(VENV)/.installed
	$(BIN)/python -m benchmarks.guarantees $(ARGS)

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install -q -e ".[all]"
	touch $@

$(VENV)/.test $(VENV)/.lint $(VENV)/.docs $(VENV)/.bench: $(VENV)/.%: $(VENV)/.installed
	$(BIN)/pip install -q -e ".[$*]"
	touch $@
