name: pyguard-accept

on:
  pull_request:
    types: [labeled]

permissions: {}

jobs:
  accept:
    # The token cannot push to a fork.
    if: github.event.label.name == 'accept-drift' && github.event.pull_request.head.repo.full_name == github.repository
    runs-on: ubuntu-24.04
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v6
        with:
          ref: ${{ github.head_ref }}
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: '3.13'
      - run: python -m venv .venv && .venv/bin/python -m pip install -r requirements.txt
      - id: pyguard
        uses: org/pyguard-action@v1
        with:
          mode: update
      - name: Commit the baseline
        if: steps.pyguard.outputs.baseline-updated == 'true'
        env:
          # A push with the workflow's own token starts no new run, so the red comment and the pending checks would stay.
          # Use the token of a GitHub App, or a fine-grained personal token, that may write this repository's contents.
          GH_TOKEN: ${{ secrets.PYGUARD_PUSH_TOKEN }}
        run: |
          git config user.name 'github-actions[bot]'
          git config user.email '41898282+github-actions[bot]@users.noreply.github.com'
          git add .pyguard
          git commit -m 'Accept the drift of the Python environment'
          gh auth setup-git
          git push
