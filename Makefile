# Needs only Python 3.11 or later. uv is installed under .tools, and the locked packages in .venv.
PYTHON ?= python3
UV := .tools/bin/uv
BIN := .venv/bin
# The tests start many processes, and without bytecode each would compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint oldest

demo: $(UV)
	$(UV) sync --quiet --frozen --no-dev --inexact
	$(BIN)/broadstreet locate --stays examples/hospital/stays.csv --cases examples/hospital/patients.csv \
		--earliest-column negative --latest-column positive --incubation 3d --top 3

test: .venv/.ready
	@command -v chromium || command -v chromium-browser || command -v google-chrome \
		|| { [ "$$(id -u)" = 0 ] && apt-get update -qq && apt-get install -y -qq chromium; } \
		|| $(BIN)/playwright install chromium
	$(BIN)/pytest -q -n auto --dist worksteal

lint: .venv/.ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The lowest versions that pyproject.toml allows, in an environment of their own.
oldest: $(UV)
	$(UV) venv --quiet --clear --python $(PYTHON) .tools/oldest
	$(UV) pip install --quiet --python .tools/oldest --resolution lowest-direct --no-compile-bytecode -r pyproject.toml
	$(UV) pip install --quiet --python .tools/oldest --no-compile-bytecode --no-deps .
	.tools/oldest/bin/python tests/every_library.py

.venv/.ready: $(UV) uv.lock
	$(UV) sync --quiet --frozen --all-extras
	@touch $@

$(UV):
	$(PYTHON) -m venv .tools
	.tools/bin/pip install --quiet --disable-pip-version-check uv
