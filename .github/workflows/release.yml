name: release

on:
  release:
    types: [released]

permissions: {}

jobs:
  move-major-tag:
    if: startsWith(github.event.release.tag_name, 'v1.')
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - name: Point v1 at this release
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          refs="repos/$GITHUB_REPOSITORY/git/refs"
          gh api --method PATCH "$refs/tags/v1" -f sha="$GITHUB_SHA" -F force=true ||
            gh api "$refs" -f ref=refs/tags/v1 -f sha="$GITHUB_SHA"
