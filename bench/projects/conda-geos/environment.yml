name: stops
channels:
  - conda-forge
dependencies:
  - python=3.11
  - shapely
  - pytest
