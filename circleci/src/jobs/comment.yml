# Written by `npm run bundle` from src/config/ and scripts/generate/.
description: Write one comment for the watched jobs of this workflow.
parameters:
  source:
    type: string
    default: https://github.com/org/pyguard-action/archive/{version}.tar.gz#subdirectory=python
    description: 'What pip installs PyGuard from: an archive, a git URL or a wheel. {version} is filled in.'
  version:
    type: string
    default: v1
    description: The tag or commit of PyGuard.
docker:
  - image: cimg/python:3.13
resource_class: small
steps:
  - check:
      mode: merge
      workflow: config.yml
      cache: false
      source: << parameters.source >>
      version: << parameters.version >>
