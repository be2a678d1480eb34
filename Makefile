# No recipe spells out the checkout's path, and tools run as modules, since their scripts do.
PY := .venv/bin/python
# jsonschema would spend over a second loading a grammar, for a format that the book never uses.
BUILD := $(PY) -c 'import sys; sys.modules["rfc3987_syntax"] = None; \
	from jupyter_book.cli.main import main; main()' build . --all -W -n --keep-going
PYTEST := $(PY) -m pytest -c pyproject.toml -n2

# PYTHON is remembered, so it has to be given only once.
PYTHON ?= $(or $(shell cat .venv/.python 2>/dev/null),$(wildcard $(PY)),python3)
ask = $(PYTHON) -I -c 'import os, sys; print($(1))' 2>/dev/null
VERSION = $(shell $(call ask,"%d.%d.%d" % sys.version_info[:3]))
UNSUPPORTED = Python 3.11 to 3.13 is needed, but $(PYTHON) is $(or $(VERSION),missing). \
	Name another, as in `make $(or $(MAKECMDGOALS),book) PYTHON=python3.13`

HAS_TEX = $(shell { command -v latexmk && command -v xelatex && command -v rsvg-convert && \
	kpsewhich tcolorbox.sty DejaVuSansMono-Oblique.ttf FreeSerif.otf latinmodern-math.otf \
	texgyretermes-math.otf; } >/dev/null 2>&1 && echo yes)
NO_TEX = The PDF needs TeX Live and rsvg-convert. On Debian or Ubuntu, run \
	`sudo apt-get install --no-install-recommends $(shell cat .ci/tex-packages.txt)`

# These act as a tool starts. book/_ext/environment.py deals with the other settings.
unexport $(filter PYTHON% PYTEST_% MYPY% RUFF_%,$(.VARIABLES))
unexport MPLBACKEND PIP_TARGET PIP_PREFIX PIP_ROOT PIP_USER
export PYTHONUTF8 := 1
export PYTHONHASHSEED := 0
# Work is spread over processes, so each gets one BLAS thread.
export OPENBLAS_NUM_THREADS := 1
export OMP_NUM_THREADS := 1

.PHONY: book pdf tex quick test test-site lint lab bench env clean

# Sphinx would leave the pages and pictures that the book has dropped.
book: env
	rm -rf _build/html
	$(BUILD)

# The last step rewrites the site's pages, which link to the PDF once it is there.
pdf: tex env
	$(BUILD) --builder latex
	rm -rf _build/html
	$(BUILD)
	@echo "The PDF is _build/book.pdf"

tex:
	$(if $(HAS_TEX),@:,$(error $(NO_TEX)))

# The three core layers and the released interface, less the tests marked slow.
quick: lint
	$(PYTEST) -p no:nbval -m "not slow" --dist worksteal \
		tests/functions tests/solvers tests/theory tests/test_released_api.py

# Two processes share the tests, so a chapter's `n_jobs=-1` is told of one core only.
# Each takes a file at a time, in this order, so that the short ones come last.
test: lint
	LOKY_MAX_CPU_COUNT=1 $(PYTEST) --nbval-lax --nbval-current-env -m "not built" \
		--dist loadscope --no-loadscope-reorder book tests wcadmm_lite

# The tests of the built book. Here a missing browser is an error, not a skip.
test-site: book
	WCADMM_REQUIRE_SITE=1 $(PYTEST) -m built tests/site

lint: env
	$(PY) -m ruff check --config pyproject.toml .
	$(PY) -m ruff format --config pyproject.toml --check .
	$(PY) -m mypy --config-file pyproject.toml

lab: env
	PATH="$$PWD/.venv/bin:$$PATH" $(PY) -m jupyterlab book

bench: env
	$(PY) -m pip install --quiet -r requirements.txt -r benchmarks/requirements.txt
	$(PY) -m benchmarks $(ARGS)

clean:
	rm -rf _build

# pyvenv.cfg says which interpreter made .venv, and where. .installed is a copy of the pins in it.
env:
	$(if $(filter 3.11.% 3.12.% 3.13.%,$(VERSION)),,$(error $(UNSUPPORTED)))
	@python=$$($(call ask,os.path.realpath(sys._base_executable))); \
	if ! { grep -qsxF "executable = $$python" .venv/pyvenv.cfg && \
		grep -qxF "version = $(VERSION)" .venv/pyvenv.cfg && \
		grep -qF " $$(cd ./.venv && pwd -P)" .venv/pyvenv.cfg; }; then \
		echo "Making .venv with $$python"; \
		if test -L .venv; then rm .venv; fi; \
		"$$python" -m venv --clear .venv || { rm -f .venv/pyvenv.cfg; exit 1; }; \
	fi
	@printf '%s\n' '$(subst ','\'',$(PYTHON))' > .venv/.python
	@cat requirements.txt pyproject.toml | cmp -s - .venv/.installed || { \
		echo "Installing requirements.txt into .venv"; rm -f .venv/.installed; \
		$(PY) -m pip install --quiet -r requirements.txt && \
		cat requirements.txt pyproject.toml > .venv/.installed; }
