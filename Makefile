# Everything happens in .venv, where the package is installed editable. Four stamps mark how much is there:
# `engine` runs the demo, `test` the quick tests, `docs` builds the manual, and `dev` does everything.
PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
export PATH := $(BIN):$(PATH)
export SLRA_SHARED ?= $(abspath ../shared)

NATIVE := $(shell find slra_cy compat -name '*.pyx' -o -name '*.pxd') $(wildcard slra_cy/kernels/loops/*)
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --no-compile --no-build-isolation
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses=auto --dist=worksteal
# What pyproject.toml requires under these keys.
requirements = $$($(PYTHON) -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))$(1))')

.PHONY: demo quick test setup lint check-release check-rounding check-dist sanitize hosts installed clean
.PHONY: fuzz-calls fuzz-text fuzz-wire wheels packages check-platforms docs refresh-docs

demo: $(VENV)/built
	$(BIN)/slra-cy approximate examples/sunspots.csv --rank 3

quick: $(VENV)/built $(VENV)/test
	$(PYTEST) -q -m 'not slow' tests

# The hosts' tests wait on processes, so they run alone.
test: lint check-release docs
	$(PYTEST) tests
	$(BIN)/pytest legacy_tests

# Always from nothing: Sphinx would not repeat an old warning, nor run an example on a changed engine.
GENERATED := docs/gallery docs/reference/generated
docs: $(VENV)/built $(VENV)/docs
	rm -rf build/docs build/doctrees $(GENERATED)
	OPENBLAS_NUM_THREADS=1 $(BIN)/sphinx-build --quiet -W --keep-going -d build/doctrees docs build/docs
	@echo "The manual is at build/docs/index.html"

# The output and the pictures that the pages show.
refresh-docs: setup
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m docs.tools.refresh $(PAGES)

setup: $(VENV)/built $(VENV)/dev

lint: installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint $(filter %.pyx %.pxd,$(NATIVE))
	cd build/installed && $(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../mypy slra_cy platforms

# Every name, flag and pickle of the releases so far.
RELEASED := $(wildcard $(SLRA_SHARED)/released/surface.py)
check-release: installed
	$(if $(RELEASED),cd build/installed && PYTHONPATH=. $(BIN)/python -B $(RELEASED) check,\
	    @echo "Skipped the check of the releases: SLRA_SHARED has no released/surface.py.")

# The engine's tests under other roundings: each build of our loops that runs here, and two of OpenBLAS's.
ROUNDED ?= tests/kernels tests/solvers tests/models tests/applications tests/compat tests/test_extremes.py \
    legacy_tests/test_records.py
check-rounding: setup
	for name in $$($(BIN)/python -c 'from slra_cy.kernels import dispatch; print(*dispatch.available())'); do \
	    SLRA_INSTRUCTION_SET=$$name $(PYTEST) -q $(ROUNDED) || exit; done
	for name in Haswell Nehalem; do OPENBLAS_CORETYPE=$$name $(PYTEST) -q $(ROUNDED) || exit; done

# The wheel, the sdist and a git URL, each in a new environment outside the checkout.
check-dist: setup
	$(BIN)/python -m tests.distributions

# For Linux on x86-64 and arm64, and for Windows, in dist/. The compilers come from conda-forge, by micromamba.
wheels: $(VENV)/engine
	$(BIN)/python -m platforms.wheels $(TARGETS)

# For Octave's `pkg install` and for `R CMD INSTALL`, in dist/.
packages: setup
	$(BIN)/python -m platforms.packages

# Emulators, cross compilers and newer hosts. It installs them under build/platforms.
check-platforms: setup
	$(BIN)/python -m platforms $(TARGETS)

fuzz-calls: setup
	$(BIN)/python -m tests.fuzz_calls $(CASES)

fuzz-text: setup
	$(BIN)/python -m tests.files.fuzz_text $(CASES)

fuzz-wire: setup
	$(BIN)/python -m tests.compat.bridge.fuzz $(CASES)

# The engine's tests in a copy built with AddressSanitizer and Cython's bounds checks. Those left out read
# the checkout, or start a worker without the sanitizer's runtime.
SANITIZER := -fsanitize=address -fno-omit-frame-pointer -g
SANITIZED ?= tests legacy_tests/test_records.py \
    $(addprefix --ignore=tests/,test_docs.py test_docs_commands.py test_layers.py test_packages.py) \
    $(addprefix --ignore=tests/,cli/test_compare.py cli/test_plants.py mex_shim r_shim)
sanitize: setup
	rm -rf build/sanitize
	$(BIN)/python -m build --sdist --no-isolation --outdir build/sanitize . >/dev/null
	SLRA_CHECKED=1 CFLAGS='$(SANITIZER)' LDFLAGS='$(SANITIZER)' $(INSTALL) --no-deps --no-cache-dir \
	    --target build/sanitize/site build/sanitize/*.tar.gz
	cp -R tests legacy_tests benchmarks examples pyproject.toml build/sanitize
	cd build/sanitize && PYTHONPATH=site PYTHONMALLOC=malloc ASAN_OPTIONS=detect_leaks=0 \
	    LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so)" \
	    $(BIN)/python -m pytest -q --capture=sys $(SANITIZED)

clean:
	rm -rf build dist *.egg-info $(VENV) $(GENERATED)
	find slra_cy compat -name '*.so' -delete

# The packages as a wheel lays them out, with compat and the shims inside slra_cy.
installed: setup
	rm -rf build/installed && mkdir -p build/installed
	cp -Rp slra_cy platforms build/installed && cp -Rp compat mex_shim r_shim build/installed/slra_cy

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/engine: pyproject.toml | $(BIN)/python
	$(INSTALL) $(call requirements,["build-system"]["requires"])
	$(INSTALL) --editable .
	touch $@ $(VENV)/built

# Make does not see that the install has just compiled everything, so the recipe looks.
$(VENV)/built: setup.py $(NATIVE) | $(VENV)/engine
	@[ -e $@ ] && [ -z "$$(find $^ -newer $@)" ] || $(BIN)/python setup.py --quiet build_ext --inplace
	touch $@

$(VENV)/test: $(VENV)/engine
	$(INSTALL) $(call requirements,["project"]["optional-dependencies"]["test"])
	touch $@

$(VENV)/docs: $(VENV)/engine
	$(INSTALL) $(call requirements,["project"]["optional-dependencies"]["docs"])
	touch $@

# rpy2 binds to R only if cffi is there first.
$(VENV)/dev: $(VENV)/engine | $(VENV)/built hosts
	$(INSTALL) cffi
	$$(command -v R >/dev/null || echo env RPY2_CFFI_MODE=ABI) $(INSTALL) --editable '.[all,dev]'
	touch $@

# Octave and R. Where we may not install them, their tests skip.
HOST_PACKAGES := $(shell cat legacy_tests/apt-packages.txt)
hosts:
	@if [ "$$(id -u)" = 0 ] && command -v apt-get >/dev/null && \
	    [ "$$(dpkg-query -W -f '$${db:Status-Status}\n' $(HOST_PACKAGES) 2>&1 | sort -u)" != installed ]; then \
	    apt-get update -qq; \
	    DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends $(HOST_PACKAGES) \
	        || echo "Octave and R could not be installed, so their tests will not run."; \
	fi
