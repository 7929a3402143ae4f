PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
UV := uv==0.13.15
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: book test test-slow lock clean preview bench coverage pdf lab data notebooks colab versions

# Every chapter is executed on every build, so a change in lib/ cannot go unnoticed.
book: $(READY)
	$(BIN)/jupyter-book build . --all -W --keep-going
	@$(BIN)/python -m tools.book.case_studies

# The case studies' data, or some of it: make data SETS="plates buses"
data: $(READY)
	$(BIN)/frictions fetch $(SETS)

# Some pages alone, in _build/preview: make preview PAGES="chapters/plates/*.md"
preview: $(READY)
	$(BIN)/python -m tools.preview $(PAGES)

test: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -n 2 -m "not slow"
	@echo "Left out: the built site, the wheel and the grading of real sets. Run make test-slow."

# These read the built site, so run make book first.
test-slow: $(READY)
	$(BIN)/pytest -n 2 -m slow

bench: $(READY)
	$(BIN)/python -m benchmarks

coverage: $(READY)
	$(BIN)/python -m benchmarks.coverage --jobs -1

pdf: $(READY)
	$(BIN)/python -m tools.pdf

lab: $(READY)
	@ls _build/html/*.whl >/dev/null 2>&1 || $(MAKE) book
	$(BIN)/python -m tools.publish.lab $(OPTIONS)

# From the built site, the branch that Colab and Binder open: make notebooks REMOTE=origin
notebooks: $(READY)
	$(BIN)/python -m tools.publish.branch $(if $(REMOTE),--push "$(REMOTE)")

# Every built notebook, from the wheel, with Colab's versions of Python and its libraries.
colab: $(READY)
	$(BIN)/python -m tools.publish.colab $(PAGES)

# The package's tests, with the lowest versions that pyproject.toml allows and with the newest.
versions: $(BIN)/uv
	$(BIN)/python -m tools.versions lowest
	$(BIN)/python -m tools.versions newest

lock: $(BIN)/uv
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
		--all-extras --group dev pyproject.toml -o requirements.lock

clean:
	rm -rf _build

$(BIN)/uv:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet $(UV)

$(READY): requirements.lock pyproject.toml | $(BIN)/uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode -r requirements.lock -e .
	$(BIN)/python -m compileall -q lib
	touch $@
