- id: pyguard-locks
  name: PyGuard locks
  description: Fails when a lock file no longer matches its manifest.
  entry: pyguard check --only locks
  language: node
  pass_filenames: false
  files: (^|/)(pyproject\.toml|setup\.cfg|Pipfile|pixi\.toml|environment\.ya?ml|.*conda-lock\.ya?ml|pylock\..*toml|.*\.lock|.*requirements.*\.(txt|in))$
