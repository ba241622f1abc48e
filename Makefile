PYTHON ?= python3
PY := .venv/bin/python

.DEFAULT_GOAL := help
.PHONY: help run lab test lint book test-book student notebooks study bench

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "make %-10s %s\n", $$1, $$2}' Makefile

run: .venv/.base ## Detect the changes in global temperature, and save a plot
	@$(PY) -m scripts.gistemp

lab: .venv/.course ## Open the course in JupyterLab
	$(PY) -m jupyterlab notebooks/00_tour.ipynb --ServerApp.root_dir=. --LabApp.app_settings_dir=notebooks/lab-settings

test: .venv/.course .venv/.test ## Run the unit tests, the doctests and the notebooks
	$(PY) -m pytest --nbval -n 2 --dist loadfile -q

lint: .venv/.course .venv/.test ## Check style and types
	$(PY) -m ruff check .
	$(PY) -m ruff format --check .
	$(PY) -m mypy prutf

book: .venv/.course .venv/.book ## Build the book in build/book/html
	$(PY) -m scripts.book

test-book: book .venv/.test ## Check every page of the book, and JupyterLab, in Chromium
	$(PY) -m pytest tests/book -m browser -n 2 -q

student: .venv/.course ## Write the notebooks without their solutions to build/student
	$(PY) -m scripts.student

notebooks: .venv/.course .venv/.test ## Run every notebook and store its outputs (one: make notebooks N=04)
	$(PY) -m scripts.notebooks $(N)

study: .venv/.base ## Run the simulation studies at full scale
	$(PY) -m benchmarks.study
	$(PY) -m benchmarks.accuracy

bench: .venv/.peers ## Time and score the detectors beside ruptures and skchange
	$(PY) -m benchmarks.speed
	$(PY) -m benchmarks.peers

$(PY):
	@$(PYTHON) -c 'import sys; sys.exit(None if sys.version_info >= (3, 11) else "prutf needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.base: pyproject.toml | $(PY)
	$(PY) -m pip install --quiet --disable-pip-version-check -e .
	@touch $@

.venv/.course .venv/.book .venv/.test .venv/.peers: .venv/.%: pyproject.toml | $(PY)
	$(PY) -m pip install --quiet --disable-pip-version-check -e '.[$*]'
	@touch $@ .venv/.base
