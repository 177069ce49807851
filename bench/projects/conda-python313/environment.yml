name: headers
channels:
  - conda-forge
dependencies:
  - python
  - pytest
