name: Book

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "17 5 1 * *"  # monthly, against the newest dependencies
  workflow_dispatch:
    inputs:
      newest:
        description: Test against the newest dependencies, and publish nothing
        type: boolean
        default: false

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    env:
      CHROMIUM: google-chrome  # the runner has it, and Ubuntu's own Chromium is a snap
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0  # the tests of the first release take it from the history
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - name: Lock the newest dependencies
        if: github.event_name == 'schedule' || inputs.newest
        run: |
          pipx install uv
          rm requirements.txt
          make lock
          git diff requirements.txt
      - name: Install TeX
        run: |
          sudo apt-get update
          sudo apt-get install --yes latexmk texlive-xetex \
            texlive-latex-extra texlive-fonts-recommended fonts-freefont-otf fonts-dejavu-core
      - run: make lint
      - run: make data
      - run: make test
      - run: make site test-browser
      - run: make test-install
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  publish:
    needs: test
    if: github.ref == 'refs/heads/main' && github.event_name != 'schedule' && !inputs.newest
    runs-on: ubuntu-24.04
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v5
