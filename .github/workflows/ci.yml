name: ci

on:
  pull_request:
  push:
    branches: [main]

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, macos-15, windows-2025]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-node@v6
        with:
          node-version: 20
      - uses: actions/setup-python@v6
        with:
          python-version: '3.11'
      - run: bash .ci/run
        env: { SLOW_TESTS: '1' }

  action:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, macos-15, windows-2025]
        python: ['3.9', '3.14', 'pypy3.11']
    runs-on: ${{ matrix.os }}
    timeout-minutes: 10
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: python -m venv .venv && python -m pip --python .venv install urllib3==1.26.20
      - uses: ./
        with:
          mode: update
      - run: python -m pip --python .venv install urllib3==2.2.3
      - id: drifted
        uses: ./
        with:
          comment: never
          fail-on: never
      - run: test "$SEVERITY" = critical
        env:
          SEVERITY: ${{ steps.drifted.outputs.severity }}
