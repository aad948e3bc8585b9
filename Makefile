# Needs only Python 3.11 or later. Everything is installed into .venv.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP_INSTALL := $(BIN)/python -m pip install --disable-pip-version-check -c constraints.txt

.PHONY: install demo test quick lint docs reference figures stack bench soak pins lowest

install: $(VENV)/installed

$(VENV)/runnable: pyproject.toml constraints.txt
	@echo "Installing wavetasks and what it needs to run into $(VENV). This takes a minute or two."
	@echo "pip is silent during its last step, 'Installing collected packages'."
	$(PYTHON) -m venv $(VENV)
	$(PIP_INSTALL) -e .
	@touch $@

$(VENV)/installed: pyproject.toml constraints.txt
	@echo "Installing wavetasks and its development tools into $(VENV)."
	$(PYTHON) -m venv $(VENV)
	$(PIP_INSTALL) -e '.[dev]'
	@touch $(VENV)/runnable $@

demo: $(VENV)/runnable
	@echo "Simulating the sea of examples/storm.yaml."
	$(BIN)/wavetasks run examples/storm.yaml out/storm.zarr --overwrite

test: install
	@command -v weed >/dev/null || echo "SeaweedFS's weed is not on the PATH, so S3 tests use moto."
	$(BIN)/python -m pytest -n 2

quick: install
	$(BIN)/python -m pytest -n 2 -m "not slow and not servers"

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	@if command -v hadolint >/dev/null; then set -x; hadolint infra/Dockerfile; \
	else echo "hadolint is not on the PATH, so only the tests check infra/Dockerfile."; fi
	$(BIN)/check-jsonschema --builtin-schema vendor.compose-spec infra/compose.yaml
	$(BIN)/kubernetes-validate --strict --quiet infra/kubernetes/*.yaml

# The manual as a site in out/site. A warning is an error.
docs: install
	$(BIN)/mkdocs build

# The parts of the manual that come from the code. A test fails when they are out of date.
reference: install
	$(BIN)/python -m docs.scripts.reference

figures: install
	$(BIN)/python -m docs.scripts.figures

stack: install
	$(BIN)/python infra/local_stack.py out/stack

$(VENV)/peers/installed: benchmarks/peers.txt
	$(PYTHON) -m venv $(VENV)/peers
	$(VENV)/peers/bin/python -m pip install --quiet --disable-pip-version-check -r $<
	touch $@

bench: install $(VENV)/peers/installed
	$(BIN)/python -m benchmarks.kernels
	$(BIN)/python -m benchmarks.responses
	$(BIN)/python -m benchmarks.evolution
	$(BIN)/python -m benchmarks.seastate
	$(BIN)/python -m benchmarks.baselines
	$(BIN)/python -m benchmarks.peers $(VENV)/peers/bin/python

# It needs PostgreSQL and SeaweedFS.
soak: install
	$(BIN)/python -m benchmarks.soak $${TMPDIR:-/tmp}/wavetasks-soak-$$$$

# One file for every Python version and platform. It needs uv.
pins:
	uv pip compile --quiet --universal --python-version 3.11 --extra dev --no-header --no-annotate \
		pyproject.toml -o constraints.txt

# Tries the lower bounds of pyproject.toml in an environment of its own. It needs uv.
# The development tools have no bounds, so they are resolved afterwards, at their newest.
LOWEST := .venv-lowest
# An old Prefect cannot open a database that a newer one has migrated.
lowest: export PREFECT_HOME := $(abspath $(LOWEST))/prefect
lowest:
	uv venv --quiet --clear --python $(PYTHON) $(LOWEST)
	uv pip compile --quiet --python $(LOWEST) --resolution lowest-direct --extra aws \
		pyproject.toml -o $(LOWEST)/lowest.txt
	uv pip install --quiet --python $(LOWEST) --compile-bytecode -c $(LOWEST)/lowest.txt -e '.[dev]'
	$(LOWEST)/bin/wavetasks run examples/storm.yaml $(LOWEST)/storm.zarr
	$(LOWEST)/bin/python -m pytest -n 2 -m "not slow" tests/released tests/wavestore
	$(LOWEST)/bin/python -m pytest tests/waveflows/test_buckets.py tests/waveflows/test_infra.py
