PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo serve test lint install

demo: install
	$(BIN)/intercity demo

serve: install
	$(BIN)/intercity serve xiamen_live --demo

# The first lines compile the simulator and the scheduler once, and not in each test process.
test: install
	$(BIN)/intercity simulate two_city --policy scheduler --json > /dev/null & \
	$(BIN)/intercity simulate xiamen_friday --policy planner --json > /dev/null; wait
	$(BIN)/pytest --numprocesses 2 --dist loadfile

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

install: .venv/installed

.venv/installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: run make with PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[train,roads,serve,dev]'
	touch $@
