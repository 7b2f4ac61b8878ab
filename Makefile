PYTHON ?= python3
BIN := .venv/bin

.PHONY: install run test test-slow test-slurm lint pins

install: .venv/installed

.venv/installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "ftsp needs Python 3.11 or newer: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	$(BIN)/python -m ftsp._pipeline.warm_up
	touch $@

run: install
	$(BIN)/ftsp run $(ARGS)

test: install
	$(BIN)/pytest --numprocesses 2 --dist loadfile

# Installs the package in several ways, kills runs, and runs the programs that read our outputs.
test-slow: install
	$(BIN)/pytest -m slow --numprocesses 2 --dist loadfile

# Needs root and Debian's Slurm: see docs/cluster.md.
test-slurm: .venv-slurm/installed
	$(BIN)/python .ci/one_node_slurm.py .venv-slurm/bin/python -m pytest -m slurm tests/pipeline/test_slurm.py

# The plugin on top of .venv. Kept apart, because with it every start of Snakemake looks for a cluster.
.venv-slurm/installed: .venv/installed requirements-slurm.txt
	$(BIN)/python -m venv .venv-slurm
	$(BIN)/python -c 'import site; print(f"import site; site.addsitedir({site.getsitepackages()[0]!r})")' \
		> "$$(.venv-slurm/bin/python -c 'import site; print(site.getsitepackages()[0])')/main.pth"
	.venv-slurm/bin/python -m pip install --quiet --no-deps --requirement requirements-slurm.txt
	touch $@

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow

# Needs uv. Resolves for every Python from 3.11 on, and records no registry address.
UV ?= uv
COMPILE := $(UV) pip compile pyproject.toml --universal --python-version 3.11 --no-header --no-annotate --quiet
pins:
	$(COMPILE) --extra dev -o requirements.txt
	$(COMPILE) --extra slurm --group cluster-tests --constraints requirements.txt -o .pins.txt
	awk -F == 'NR == FNR { pinned[$$1]; next } !($$1 in pinned)' requirements.txt .pins.txt > requirements-slurm.txt
	rm .pins.txt
