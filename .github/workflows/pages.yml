# Publishes the book. In the repository's settings, set Pages > Source to "GitHub Actions".
name: Pages

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: pages

jobs:
  build:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: make run
      - name: Download the case studies' data (without them, those chapters use their stored outputs)
        continue-on-error: true
        run: .venv/bin/python -c "from prutf import datasets; datasets.covid19('Canada'); datasets.uk_hpi()"
      - run: make book
      - uses: actions/upload-pages-artifact@v3
        with:
          path: build/book/html

  deploy:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      id-token: write
      pages: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v4
