# Each target sets up .venv when it needs to. ARGS goes to the command: make sweep ARGS="network=pdh dem=low,high"
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
# What `make bench` runs: any modules of benchmarks/. FOLDER=DIR runs the methods on your instances instead.
BENCH ?= $(if $(FOLDER),resilient,resilient rules modular layered)
SIDE_BY_SIDE := --numprocesses=auto --maxprocesses=4 --dist=loadfile --no-loadscope-reorder

.PHONY: sweep dashboard test lowest kernels smoke lint bench install

sweep: $(READY)
	@$(BIN)/overlay sweep $(ARGS)

dashboard: $(READY)
	@$(BIN)/overlay dashboard $(ARGS)

test: $(READY)
	$(BIN)/python -m pytest $(SIDE_BY_SIDE) $(ARGS)

# The tests, with each dependency at its lower bound.
lowest:
	$(PYTHON) -m venv --clear build/lowest
	$(PYTHON) .ci/lowest.py > build/lowest/constraints.txt
	build/lowest/bin/python -m pip install --quiet --constraint build/lowest/constraints.txt --editable ".[dev]"
	build/lowest/bin/python -m pytest $(SIDE_BY_SIDE) $(ARGS)

kernels: $(READY)
	$(BIN)/python -m pipeline.compile_kernels

smoke: $(READY)
	$(BIN)/python -m pipeline.sweep.smoke

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32

# If every run took its whole time limit: resilient 44 minutes, rules 24, modular 80, layered 260. Each says what is left
# to do as it starts, and goes on after Ctrl-C.
bench: $(READY)
	for name in $(BENCH); do $(BIN)/python -m benchmarks.$$name $(if $(FOLDER),"$(FOLDER)") $(ARGS) || exit; done

install: $(READY)

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	@echo "Setting up .venv; the first time takes a few minutes."
	@test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable ".[dev]"
	@touch $@
