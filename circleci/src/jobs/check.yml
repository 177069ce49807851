# Written by `npm run bundle` from src/config/ and scripts/generate/.
description: Check out the project, install it and check its environment.
parameters:
  mode:
    type: string
    default: check
    description: 'What to do: watch to hold and judge the later steps of this job, check (the default), hold to keep
      later installs at the baseline, advance to move the baseline, update to write the baseline, merge to join
      reports, bounds to test the declared ranges, forecast to try the next Python, or bisect to find what broke the
      test command.'
  project:
    type: string
    default: ''
    description: "The project's folder. Default: `.`."
  python:
    type: string
    default: ''
    description: "The interpreter to inspect: an executable or an environment's folder. Found by itself when not given."
  environment:
    type: string
    default: ''
    description: 'The name of this environment. Each name has its own baseline and comment. Default: `default`.'
  baseline:
    type: string
    default: ''
    description: The baseline, in place of the project's .pyguard/NAME.json.
  config:
    type: string
    default: ''
    description: The settings file, in place of the project's .pyguard/config.yml.
  fail-on:
    type: string
    default: ''
    description: 'The lowest severity that fails the build. One of minor, major, critical, never. Default: `major`.'
  allow-declared:
    type: boolean
    default: false
    description: 'Report changes that the manifest or the lock asked for, but do not fail on them. Default: `false`.'
  test:
    type: string
    default: ''
    description: The command that runs your tests, such as 'pytest -q' or 'tox -e py'. When it fails, PyGuard finds the cause.
  shell:
    type: string
    default: ''
    description: The shell that runs `test`. Without it, that is cmd on Windows, and elsewhere bash or else sh. One of
      bash, sh, pwsh, cmd.
  test-result:
    type: string
    default: ''
    description: success or failure, when the job has already run the test command. With any other status PyGuard runs it.
  test-log:
    type: string
    default: ''
    description: The output of the job's own run of the test command, which names the failed tests.
  test-timeout:
    type: string
    default: ''
    description: 'How long one run of the test command may take before it counts as a hang. Default in bisect: `1h`.'
  rerun:
    type: string
    default: ''
    description: 'What the search for a culprit runs: the failed tests where they show the failure, or always the whole
      command. One of failed, all. Default: `failed`.'
  allow-verified:
    type: boolean
    default: true
    description: 'Package changes under which the test command passes do not fail the build. Default: `true`.'
  bisect-timeout:
    type: string
    default: ''
    description: 'How long the search for a culprit may take. Default: `20m`. Default in bisect: none.'
  since:
    type: string
    default: ''
    description: 'For bisect: a date, a duration such as 3d, or a git revision at which the project worked. It replaces
      the baseline.'
  target-python:
    type: string
    default: ''
    description: 'For forecast: list what blocks the move to this Python. With `test`, the suite runs on it.'
  only:
    type: string
    default: ''
    description: 'Check these sections and no others: baseline, python, platform, packages, variables, files, tools,
      locks, requirements, health, licenses, upstream, tests.'
  ignore:
    type: string
    default: ''
    description: 'Subjects to leave out: packages, variables, files or tools.'
  tool-files:
    type: string
    default: ''
    description: 'Lists of tools to check too: .tool-versions, mise.toml, .dekk.toml, an enval manifest or a vezzo list.'
  tool-tags:
    type: string
    default: ''
    description: Check only the tools that have one of these tags.
  allow-licenses:
    type: string
    default: ''
    description: The only licences that packages may have, as SPDX identifiers or globs.
  deny-licenses:
    type: string
    default: ''
    description: Licences that no package may have, as SPDX identifiers or globs.
  smoke:
    type: boolean
    default: false
    description: 'Import each changed package and those that depend on it. This runs their code. Default: `false`.'
  deep:
    type: boolean
    default: false
    description: "Also check every installed file's digest, shared libraries and undeclared imports. Default: `false`."
  upstream:
    type: boolean
    default: false
    description: 'Also report newer, yanked and vulnerable releases. This asks the package index. Default: `false`.'
  min-release-age:
    type: string
    default: ''
    description: advance holds back a release that is younger than this, and upstream reports it.
  build-sdists:
    type: boolean
    default: false
    description: 'Build source distributions, which runs their code: for the resolver, and to find out why an install
      failed. Default: `false`.'
  cache:
    type: boolean
    default: true
    description: 'Keep resolutions and index answers between runs. Default: `true`.'
  issue:
    type: boolean
    default: false
    description: 'Outside pull requests, keep one tracking issue up to date (CI plugins only). Unless it is set,
      advance, bounds and runs with pre-releases still open one for what nobody would otherwise see. Default:
      `false`.'
  publish:
    type: boolean
    default: true
    description: 'In CI, open the pull request of advance or the tracking issue of bounds. Turn it off where a later job
      with mode merge does that. Default: `true`.'
  update-lock:
    type: boolean
    default: false
    description: "For advance: also refresh the project's lock, to all new releases but those that break the tests.
      Default: `false`."
  workflow:
    type: string
    default: ''
    description: 'For the daily run: the workflows whose watched jobs try the newest releases, such as ci.yml.'
  title:
    type: string
    default: ''
    description: The title of the pull request of advance, and of its commit.
  labels:
    type: string
    default: ''
    description: Labels for the pull request of advance.
  reviewers:
    type: string
    default: ''
    description: Users to ask for a review of that pull request. On GitHub, a team is ORGANISATION/TEAM.
  sign-off:
    type: boolean
    default: false
    description: 'Add a Signed-off-by line to the commit of that pull request. Default: `false`.'
  comment:
    type: string
    default: ''
    description: 'When to comment on the pull request. Without it, the command line does not comment. One of drift,
      failure, always, never. Default in the CI plugins: `drift`.'
  reports:
    type: string
    default: ''
    description: 'For mode merge: the JSON reports, as files, folders or globs.'
  source:
    type: string
    default: https://github.com/org/pyguard-action/archive/{version}.tar.gz#subdirectory=python
    description: 'What pip installs PyGuard from: an archive, a git URL or a wheel. {version} is filled in.'
  version:
    type: string
    default: v1
    description: The tag or commit of PyGuard.
  token:
    type: env_var_name
    default: PYGUARD_TOKEN
    description: The name of the variable that holds the token for the comment.
  persist-report:
    type: boolean
    default: false
    description: Put the report into the workspace, also when the check fails, for a job with mode merge.
  image:
    type: string
    default: cimg/python:3.13
    description: The image to run in. It needs nothing but Python.
  install:
    type: steps
    default: []
    description: The steps that install the project.
docker:
  - image: << parameters.image >>
steps:
  - checkout
  - steps: << parameters.install >>
  - check:
      mode: << parameters.mode >>
      project: << parameters.project >>
      python: << parameters.python >>
      environment: << parameters.environment >>
      baseline: << parameters.baseline >>
      config: << parameters.config >>
      fail-on: << parameters.fail-on >>
      allow-declared: << parameters.allow-declared >>
      test: << parameters.test >>
      shell: << parameters.shell >>
      test-result: << parameters.test-result >>
      test-log: << parameters.test-log >>
      test-timeout: << parameters.test-timeout >>
      rerun: << parameters.rerun >>
      allow-verified: << parameters.allow-verified >>
      bisect-timeout: << parameters.bisect-timeout >>
      since: << parameters.since >>
      target-python: << parameters.target-python >>
      only: << parameters.only >>
      ignore: << parameters.ignore >>
      tool-files: << parameters.tool-files >>
      tool-tags: << parameters.tool-tags >>
      allow-licenses: << parameters.allow-licenses >>
      deny-licenses: << parameters.deny-licenses >>
      smoke: << parameters.smoke >>
      deep: << parameters.deep >>
      upstream: << parameters.upstream >>
      min-release-age: << parameters.min-release-age >>
      build-sdists: << parameters.build-sdists >>
      cache: << parameters.cache >>
      issue: << parameters.issue >>
      publish: << parameters.publish >>
      update-lock: << parameters.update-lock >>
      workflow: << parameters.workflow >>
      title: << parameters.title >>
      labels: << parameters.labels >>
      reviewers: << parameters.reviewers >>
      sign-off: << parameters.sign-off >>
      comment: << parameters.comment >>
      reports: << parameters.reports >>
      source: << parameters.source >>
      version: << parameters.version >>
      token: << parameters.token >>
      persist-report: << parameters.persist-report >>
