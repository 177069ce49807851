name: pyguard

on:
  pull_request:

permissions:
  contents: read

jobs:
  check:
    strategy:
      fail-fast: false
      matrix:
        python: ['3.12', '3.13']
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: python -m venv .venv && .venv/bin/pip install -r requirements.txt
      - id: pyguard
        uses: org/pyguard-action@v1
        with:
          environment: py${{ matrix.python }}
          comment: never
      - if: ${{ !cancelled() && steps.pyguard.outputs.report }}
        uses: actions/upload-artifact@v6
        with:
          name: pyguard-${{ matrix.python }}
          path: ${{ steps.pyguard.outputs.report }}

  verdict:
    needs: check
    if: ${{ !cancelled() }}
    runs-on: ubuntu-24.04
    permissions:
      contents: read
      pull-requests: write
    steps:
      # With a checkout, the comment also shows what the pull request accepts or loosens.
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/download-artifact@v7
        with:
          pattern: pyguard-*
          path: ${{ runner.temp }}/reports
      - id: pyguard
        uses: org/pyguard-action@v1
        with:
          mode: merge
          reports: ${{ runner.temp }}/reports
      # For fork-comment.yml.
      - if: ${{ !cancelled() && steps.pyguard.outputs.report }}
        uses: actions/upload-artifact@v6
        with:
          name: pyguard
          path: ${{ steps.pyguard.outputs.report }}
