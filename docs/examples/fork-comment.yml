name: pyguard-fork-comment

# This workflow may write, so it never checks out or runs the pull request's code.
on: # zizmor: ignore[dangerous-triggers]
  workflow_run:
    workflows: [pyguard]
    types: [completed]

permissions: {}

jobs:
  comment:
    if: github.event.workflow_run.head_repository.full_name != github.repository
    runs-on: ubuntu-24.04
    permissions:
      actions: read
      pull-requests: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          name: pyguard
          path: ${{ runner.temp }}/reports
          run-id: ${{ github.event.workflow_run.id }}
          github-token: ${{ github.token }}
      - uses: org/pyguard-action@v1
        with:
          mode: merge
          reports: ${{ runner.temp }}/reports
