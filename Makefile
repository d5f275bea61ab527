PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin
CONFIG ?= config/config.yaml
OUT ?= results
# These are the configs of `make paper`, in the paper's order.
PAPER ?= tips boundary regge cubic masses glueballs fractional convergence as-printed
SITE ?= build/site
PIP = $(BIN)/python -m pip install --quiet $(PIP_FLAGS) -c envs/constraints.txt
INSTALL = $(PIP) -e
PYTEST = $(BIN)/pytest -n auto --dist loadfile --no-loadscope-reorder

.PHONY: run test test-runs test-slow test-slurm test-newer-site soak rig lint bench paper paper-quick reference docs

run: .venv/installed
	$(BIN)/dispboot run "$(CONFIG)" --out "$(OUT)"

test: .venv/installed-dev
	$(PYTEST) -m 'not runs and not slow'

test-runs: .venv/installed-dev
	$(PYTEST) -m 'runs and not slow'

test-slow: .venv/installed-dev rig
	RIG_ACCOUNTING=1 tests/rig/slurm-up.sh install
	DISPBOOT_REQUIRE_RIG=1 $(BIN)/pytest -m slow

# As root on Debian 12: installs SLURM, Open MPI, SDPB and Apptainer, and builds the tests' image of SDPB.
rig: | $(BIN)/python
	tests/rig/install.sh

test-slurm: .venv/installed-dev rig
	RIG_ACCOUNTING=1 tests/rig/slurm-up.sh install
	DISPBOOT_REQUIRE_RIG=1 $(BIN)/pytest -m slurm

# The same quick tests on Debian 13's SLURM 24.11 and Open MPI 5, as an ordinary user.
test-newer-site: .venv/installed-dev rig
	DISPBOOT_REQUIRE_RIG=1 tests/rig/newer-site.sh $(BIN)/pytest -p no:cacheprovider -m 'slurm and not slow'

soak: .venv/installed-dev
	$(BIN)/python tests/support/soak.py

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow

bench: .venv/installed-dev
	for peer in ecos qoco sdpa-multiprecision; do $(PIP) $$peer || true; done
	$(BIN)/python benchmarks/run.py

paper: .venv/installed
	status=0; for name in $(PAPER); do \
		$(BIN)/dispboot run config/paper/$$name.yaml --out "$(OUT)/$$name" || status=1; \
	done; exit $$status

paper-quick: .venv/installed
	$(BIN)/dispboot run config/paper-quick.yaml --out "$(OUT)/quick"

reference: .venv/installed
	$(BIN)/python -m dispboot.config.reference

# Every page is read afresh, since a change in one page can break a link in another.
docs: .venv/installed-docs
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir docs/sphinx . "$(SITE)"
	@echo "The manual is at $(SITE)/index.html"

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "dispboot needs Python 3.11 or later")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml envs/constraints.txt | $(BIN)/python
	$(INSTALL) '.[mpich]'
	touch $@

.venv/installed-docs: pyproject.toml envs/constraints.txt | $(BIN)/python
	$(INSTALL) '.[mpich,docs]'
	touch .venv/installed $@

.venv/installed-dev: pyproject.toml envs/constraints.txt | $(BIN)/python
	$(INSTALL) '.[mpich,dev,docs]'
	touch .venv/installed .venv/installed-docs $@
