PYTHON ?= python3
BIN := .venv/bin

.PHONY: install run test test-slow test-all test-slurm lint pins revisions

# One thread each is faster for the tests' many short processes.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

install: .venv/compiled

.venv/installed: requirements.txt requirements-peers.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "ftsp needs Python 3.11 or newer: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-deps --no-compile --requirement requirements.txt --requirement requirements-peers.txt
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@

.venv/compiled: .venv/installed
	PYTHONDONTWRITEBYTECODE= $(BIN)/python -m ftsp._pipeline.warm_up
	@# The install compiled no bytecode. Without it, every start would parse these libraries anew.
	PYTHONDONTWRITEBYTECODE= $(BIN)/python -c 'import seaborn, snakemake.api, snakemake.cli, ftsp._pipeline.publish'
	touch $@

run: install
	$(BIN)/ftsp run $(ARGS)

test: install
	$(PYTEST)

# Installs the package in several ways, kills runs, and runs the programs that read our outputs.
test-slow: install
	$(PYTEST) -m slow

# Both in one go, which shares their runs.
test-all: install
	$(PYTEST) -m 'not slurm' --durations 40

# Needs root and Debian's Slurm: see docs/cluster.md.
test-slurm: install .venv-slurm/installed
	OPENBLAS_NUM_THREADS=1 $(BIN)/python .ci/one_node_slurm.py .venv-slurm/bin/python -m pytest -m slurm -p no:cacheprovider tests/pipeline/test_slurm.py

# The plugin on top of .venv. Kept apart, because with it every start of Snakemake looks for a cluster.
.venv-slurm/installed: .venv/installed requirements-slurm.txt
	$(BIN)/python -m venv .venv-slurm
	$(BIN)/python -c 'import site; print(f"import site; site.addsitedir({site.getsitepackages()[0]!r})")' \
		> "$$(.venv-slurm/bin/python -c 'import site; print(site.getsitepackages()[0])')/main.pth"
	.venv-slurm/bin/python -m pip install --quiet --no-deps --requirement requirements-slurm.txt
	touch $@

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow

# Raises the revision number of each stage of the workflow that now gives other results, and pins those.
revisions: install
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m tests.pipeline.test_revisions

# Needs uv. Resolves for every Python from 3.11 on, and records no registry address.
UV ?= uv
COMPILE := $(UV) pip compile pyproject.toml --universal --python-version 3.11 --no-header --no-annotate --quiet
pins:
	$(COMPILE) --extra dev -o requirements.txt
	$(COMPILE) --extra slurm --group cluster-tests --constraints requirements.txt -o .pins.txt
	awk -F == 'NR == FNR { pinned[$$1]; next } !($$1 in pinned)' requirements.txt .pins.txt > requirements-slurm.txt
	rm .pins.txt
