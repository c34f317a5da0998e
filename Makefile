# The first Python 3.11 or later on the path, unless PYTHON names another.
PYTHON ?= $(shell for p in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$p -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$p && break; done)
BIN := $(CURDIR)/.venv/bin
export PATH := $(BIN):$(PATH)

.PHONY: demo check test lint docs site
.NOTPARALLEL:

# Three islands on a private local Ray, and 10,000 cities.
demo: .venv/installed
	@mkdir -p runs
	"$(BIN)/islands" generate uniform 10000 --seed 1 --out runs/uniform10000.tsp
	"$(BIN)/islands" run configs/archipelago.yaml --problem runs/uniform10000.tsp

# The linters and the quick tests, for use between commits.
check: lint
	"$(BIN)/islands" warmup
	"$(BIN)/pytest" -q -m "not slow"

# Everything. Tests on public instances need TSPLIB_DIR, FLOWSHOP_DIR and BENCHMARKS_DIR, and skip without them.
# Two files run at a time, since tests of Ray mostly wait.
test: lint site
	.ci/install-tools
	"$(BIN)/islands" warmup
	"$(BIN)/pytest" -q -rs --durations=10 --numprocesses=2 --dist=loadfile --no-loadscope-reorder

lint: .venv/installed-test
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	"$(BIN)/lint-imports" --no-cache

# The generated parts of docs/, after a change to a configuration key, an option or a public docstring.
docs: .venv/installed-test
	"$(BIN)/python" docs/generate.py

# The docs as a site in site/. A broken link or anchor fails it.
site: .venv/installed-test
	NO_MKDOCS_2_WARNING=1 "$(BIN)/mkdocs" build

.venv/bin/pip:
	@test -n "$(PYTHON)" || { echo "Python 3.11 or later is needed: make PYTHON=/path/to/python" >&2; exit 1; }
	"$(PYTHON)" -m venv .venv

.venv/installed: pyproject.toml | .venv/bin/pip
	"$(BIN)/python" -m pip install --quiet --editable .
	@touch $@

.venv/installed-test: pyproject.toml | .venv/bin/pip
	"$(BIN)/python" -m pip install --quiet --editable ".[test]"
	@touch $@ .venv/installed
