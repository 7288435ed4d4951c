PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: book test lint lab notebooks data bench slides pdf lock clean

book: $(READY)  ## the site, in _build/html
	rm -rf _build/html _build/.doctrees
	$(BIN)/jupyter-book build . -W -n --keep-going -q

test: $(READY)  ## library, notebooks, site, slides, assignments and wheel
	$(BIN)/python -m pytest -n 2

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lab: $(READY)
	$(BIN)/jupyter-lab chapters/index.ipynb

notebooks: $(READY)  ## execute the chapters in place
	$(BIN)/python scripts/run_notebooks.py

data: $(READY)  ## download the PhysioNet recordings
	$(BIN)/python -c "import bitband as bb; print(*bb.datasets.physionet())"

bench: $(READY)
	$(BIN)/python scripts/bench_book.py
	$(BIN)/python scripts/bench_analyze.py

lock:  ## needs uv
	uv pip compile -q pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-annotate --custom-compile-command "make lock" -o requirements.txt

clean:
	rm -rf _build dist

$(READY): requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q -r requirements.txt
	$(BIN)/python -m pip install -q --no-deps --no-build-isolation -e .
	touch $@
