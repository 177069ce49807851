version: 2.1
description: Catch drift in a Python environment before it breaks the build.
display:
  source_url: https://github.com/org/pyguard-action
