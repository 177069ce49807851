#!/bin/sh
set -e
rm -rf .stage

# Each stage starts with a new environment in the same place.
uv venv --python "$(command -v python)" .stage
.stage/bin/python -m compileall -q slugs.py

uv venv --python "$(command -v python)" .stage
.stage/bin/python -m unittest
