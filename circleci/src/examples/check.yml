description: Check the environment in a job that already installs it. PYGUARD_TOKEN writes the comment.
usage:
  version: 2.1
  orbs:
    pyguard: https://raw.githubusercontent.com/org/pyguard-action/v1/circleci/orb.yml
  jobs:
    test:
      docker:
        - image: cimg/python:3.13
      steps:
        - checkout
        - run: uv sync --frozen
        - pyguard/check
        - run: uv run pytest
  workflows:
    main:
      jobs: [test]
