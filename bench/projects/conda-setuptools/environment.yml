name: versions
channels:
  - conda-forge
dependencies:
  - python=3.11
  - setuptools
  - pytest
