PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
export PATH := $(abspath $(BIN)):$(PATH)
NATIVE := $(shell find slra_cy -name '*.pyx' -o -name '*.pxd' -o -name '*.[ch]') compat/bridge/wire.pyx

.PHONY: demo test setup lint sanitize check-dist clean

demo: $(VENV)/built
	$(BIN)/slra-cy approximate examples/sunspots.csv --rank 3

test: setup lint
	$(BIN)/pytest

setup: $(VENV)/developer

# mypy reads the packages as they are installed, with compat and the shims inside slra_cy.
lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint $(filter %.pyx %.pxd,$(NATIVE))
	rm -rf build/typing && mkdir -p build/typing
	cp -Rp slra_cy build/typing && cp -Rp compat mex_shim r_shim build/typing/slra_cy
	cd build/typing && $(abspath $(BIN))/mypy --config-file ../../pyproject.toml --cache-dir ../mypy slra_cy

.PHONY: fuzz-calls
fuzz-calls: setup
	$(BIN)/python -m tests.fuzz_calls $(CASES)

# The engine's tests in a copy built with AddressSanitizer and Cython's bounds checks.
SANITIZER := -fsanitize=address -fno-omit-frame-pointer -g
sanitize: setup
	rm -rf build/sanitize
	$(BIN)/python -m build --sdist --no-isolation --outdir build/sanitize . >/dev/null
	SLRA_CHECKED=1 CFLAGS='$(SANITIZER)' LDFLAGS='$(SANITIZER)' $(BIN)/pip install --quiet --no-deps \
	    --no-build-isolation --no-cache-dir --target build/sanitize/site build/sanitize/*.tar.gz
	cp -R tests legacy_tests benchmarks examples pyproject.toml build/sanitize
	cd build/sanitize && PYTHONPATH=site PYTHONMALLOC=malloc ASAN_OPTIONS=detect_leaks=0 \
	    LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so)" \
	    $(abspath $(BIN))/python -m pytest -q --capture=sys $(SANITIZED)
# Those left out read the checkout, or start a worker without the sanitizer's runtime.
SANITIZED ?= tests legacy_tests/test_records.py \
    $(addprefix --ignore=tests/,test_docs.py test_layers.py mex_shim r_shim)

# The wheel, the sdist and a git URL, each in a new environment outside the checkout.
check-dist: setup
	$(BIN)/python -m tests.distributions

.PHONY: fuzz-text
fuzz-text: setup
	$(BIN)/python -m tests.files.fuzz_text $(CASES)

# Octave and R, before pip builds rpy2 against R. Where we may not install them, their tests skip.
HOST_PACKAGES := $(shell cat legacy_tests/apt-packages.txt)
WITHOUT_R = $$(command -v R >/dev/null || echo env RPY2_CFFI_MODE=ABI)
.PHONY: hosts fuzz-wire
hosts:
	@if [ "$$(id -u)" = 0 ] && command -v apt-get >/dev/null && \
	    [ "$$(dpkg-query -W -f '$${db:Status-Status}\n' $(HOST_PACKAGES) 2>&1 | sort -u)" != installed ]; then \
	    apt-get update -qq; \
	    DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends $(HOST_PACKAGES) \
	        || echo "Octave and R could not be installed, so their tests will not run."; \
	fi

fuzz-wire: setup
	$(BIN)/python -m tests.compat.bridge.fuzz $(CASES)

clean:
	rm -rf build dist *.egg-info $(VENV)
	find slra_cy compat -name '*.so' -delete

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet 'setuptools>=77' 'Cython>=3.1' scipy
	$(BIN)/pip install --quiet --no-build-isolation --editable .
	touch $@ $(VENV)/built

$(VENV)/built: $(VENV)/installed setup.py $(NATIVE)
	$(BIN)/python setup.py --quiet build_ext --inplace
	touch $@

$(VENV)/developer: pyproject.toml | $(VENV)/built hosts
	$(BIN)/pip install --quiet cffi  # without it, rpy2 builds with no binding to R
	$(WITHOUT_R) $(BIN)/pip install --quiet --no-build-isolation --editable '.[all,dev]'
	touch $@
