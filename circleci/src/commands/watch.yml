# Written by `npm run bundle` from src/config/ and scripts/generate/.
description: Hold and watch the later steps of this job. End the job with the command report.
parameters:
  project:
    type: string
    default: ''
    description: "The project's folder. Default: `.`."
  environment:
    type: string
    default: ''
    description: 'The name of this environment. Each name has its own baseline and comment. Default: `default`.'
  source:
    type: string
    default: https://github.com/org/pyguard-action/archive/{version}.tar.gz#subdirectory=python
    description: 'What pip installs PyGuard from: an archive, a git URL or a wheel. {version} is filled in.'
  version:
    type: string
    default: v1
    description: The tag or commit of PyGuard.
steps:
  - run:
      name: PyGuard starts to watch
      environment:
        PYGUARD_INPUT_PROJECT: << parameters.project >>
        PYGUARD_INPUT_ENVIRONMENT: << parameters.environment >>
        PYGUARD_INPUT_SOURCE: << parameters.source >>
        PYGUARD_INPUT_VERSION: << parameters.version >>
      command: <<include(scripts/watch.sh)>>
