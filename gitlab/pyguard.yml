# Written by `npm run bundle` from src/config/ and scripts/generate/.
spec:
  inputs:
    mode:
      type: string
      default: check
      description: 'What to do: watch to hold and judge the later steps of this job, check (the default), hold to keep
        later installs at the baseline, advance to move the baseline, update to write the baseline, merge to join
        reports, bounds to test the declared ranges, forecast to try the next Python, or bisect to find what broke
        the test command.'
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
      description:
        'What the search for a culprit runs: the failed tests where they show the failure, or always the whole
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
      description:
        'For bisect: a date, a duration such as 3d, or a git revision at which the project worked. It replaces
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
      description:
        'In CI, open the pull request of advance or the tracking issue of bounds. Turn it off where a later job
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
    job-name:
      type: string
      default: pyguard
      description: The job's name. A job of that name in your own file adds to it.
    stage:
      type: string
      default: test
      description: The job's stage.
    image:
      type: string
      default: python:3.13-slim
      description: The image to run in. It needs nothing but Python.
---
$[[ inputs.job-name ]]:
  stage: $[[ inputs.stage ]]
  image: $[[ inputs.image ]]
  rules:
    - when: on_success
  variables: &shared1
    PYGUARD_INPUT_MODE: $[[ inputs.mode ]]
    PYGUARD_INPUT_PROJECT: $[[ inputs.project ]]
    PYGUARD_INPUT_PYTHON: $[[ inputs.python ]]
    PYGUARD_INPUT_ENVIRONMENT: $[[ inputs.environment ]]
    PYGUARD_INPUT_BASELINE: $[[ inputs.baseline ]]
    PYGUARD_INPUT_CONFIG: $[[ inputs.config ]]
    PYGUARD_INPUT_FAIL_ON: $[[ inputs.fail-on ]]
    PYGUARD_INPUT_ALLOW_DECLARED: ' $[[ inputs.allow-declared ]]'
    PYGUARD_INPUT_TEST: $[[ inputs.test ]]
    PYGUARD_INPUT_SHELL: $[[ inputs.shell ]]
    PYGUARD_INPUT_TEST_RESULT: $[[ inputs.test-result ]]
    PYGUARD_INPUT_TEST_LOG: $[[ inputs.test-log ]]
    PYGUARD_INPUT_TEST_TIMEOUT: $[[ inputs.test-timeout ]]
    PYGUARD_INPUT_RERUN: $[[ inputs.rerun ]]
    PYGUARD_INPUT_ALLOW_VERIFIED: ' $[[ inputs.allow-verified ]]'
    PYGUARD_INPUT_BISECT_TIMEOUT: $[[ inputs.bisect-timeout ]]
    PYGUARD_INPUT_SINCE: $[[ inputs.since ]]
    PYGUARD_INPUT_TARGET_PYTHON: $[[ inputs.target-python ]]
    PYGUARD_INPUT_ONLY: $[[ inputs.only ]]
    PYGUARD_INPUT_IGNORE: $[[ inputs.ignore ]]
    PYGUARD_INPUT_TOOL_FILES: $[[ inputs.tool-files ]]
    PYGUARD_INPUT_TOOL_TAGS: $[[ inputs.tool-tags ]]
    PYGUARD_INPUT_ALLOW_LICENSES: $[[ inputs.allow-licenses ]]
    PYGUARD_INPUT_DENY_LICENSES: $[[ inputs.deny-licenses ]]
    PYGUARD_INPUT_SMOKE: ' $[[ inputs.smoke ]]'
    PYGUARD_INPUT_DEEP: ' $[[ inputs.deep ]]'
    PYGUARD_INPUT_UPSTREAM: ' $[[ inputs.upstream ]]'
    PYGUARD_INPUT_MIN_RELEASE_AGE: $[[ inputs.min-release-age ]]
    PYGUARD_INPUT_BUILD_SDISTS: ' $[[ inputs.build-sdists ]]'
    PYGUARD_INPUT_CACHE: ' $[[ inputs.cache ]]'
    PYGUARD_INPUT_ISSUE: ' $[[ inputs.issue ]]'
    PYGUARD_INPUT_PUBLISH: ' $[[ inputs.publish ]]'
    PYGUARD_INPUT_UPDATE_LOCK: ' $[[ inputs.update-lock ]]'
    PYGUARD_INPUT_WORKFLOW: $[[ inputs.workflow ]]
    PYGUARD_INPUT_TITLE: $[[ inputs.title ]]
    PYGUARD_INPUT_LABELS: $[[ inputs.labels ]]
    PYGUARD_INPUT_REVIEWERS: $[[ inputs.reviewers ]]
    PYGUARD_INPUT_SIGN_OFF: ' $[[ inputs.sign-off ]]'
    PYGUARD_INPUT_COMMENT: $[[ inputs.comment ]]
    PYGUARD_INPUT_REPORTS: $[[ inputs.reports ]]
    PYGUARD_INPUT_SOURCE: $[[ inputs.source ]]
    PYGUARD_INPUT_VERSION: $[[ inputs.version ]]
  script: &shared2
    - >
      (

      # Installs PyGuard into a throwaway environment and runs it. Every input arrives in a variable.

      set -eu


      base=$(command -v python3 || command -v python) || {
        echo 'pyguard: this image has no Python on its PATH.' >&2
        exit 2
      }

      source=$PYGUARD_INPUT_SOURCE

      case $source in
        *'{version}'*) source=${source%%'{version}'*}$PYGUARD_INPUT_VERSION${source#*'{version}'} ;;
      esac


      # A watched job needs the environment again at its end, and names a folder for it.

      own=${PYGUARD_INPUT_FOLDER:-}

      if [ -z "$own" ]; then
        own=$(mktemp -d)
        trap 'rm -rf "$own"' EXIT
      fi

      (
        # These are meant for the project's packages, and would stop this install or send it elsewhere.
        unset PIP_CONSTRAINT PIP_NO_DEPS PIP_PREFIX PIP_PYTHON PIP_REQUIRE_HASHES PIP_TARGET PIP_USER PYTHONPATH
        # In the project's folder, pyenv obeys a .python-version that this image may not have.
        { "$base" -I -m venv "$own" || (cd / && "$base" -I -m venv "$own"); } &&
          "$own/bin/python" -I -m pip install --quiet --disable-pip-version-check --no-input -- "$source"
      ) || {
        echo 'pyguard: could not install PyGuard. Check the inputs source and version.' >&2
        exit 2
      }


      if [ -n "${PYGUARD_INPUT_TOKEN_NAME:-}" ] && token=$(printenv "$PYGUARD_INPUT_TOKEN_NAME"); then
        export PYGUARD_TOKEN="$token"
      fi

      # A shell runs a trap only while it waits, so PyGuard runs in the background. On a signal it ends the tests
      itself.

      "$own/bin/python" -I -m pyguard_ci ci &

      pyguard=$!

      trap 'kill "$pyguard"; wait "$pyguard"; exit 143' HUP INT TERM

      status=0

      wait "$pyguard" || status=$?


      # CircleCI persists nothing after a step has failed, so the orb fails the job in a later step. It writes a
      switch as 1 or true.

      case ${PYGUARD_INPUT_PERSIST_REPORT:-} in
        1 | true) [ -d pyguard-output/reports ] && echo "$status" >pyguard-output/exit-code && exit 0 ;;
      esac

      [ "$status" = 0 ] || exit "$status"


      # CircleCI sources this file before each later step.

      if [ "${PYGUARD_INPUT_MODE:-}" = hold ] && [ -n "${BASH_ENV:-}" ]; then
        cat pyguard-output/hold.sh >>"$BASH_ENV"
      fi

      )
  cache:
    key: pyguard-$CI_JOB_NAME_SLUG
    paths:
      - .pyguard-cache
    when: always
  artifacts:
    when: always
    paths:
      - pyguard-output
    reports:
      junit: pyguard-output/junit.xml
      codequality: pyguard-output/codequality.json
      dotenv: pyguard-output/outputs.env
.$[[ inputs.job-name ]]:
  stage: $[[ inputs.stage ]]
  image: $[[ inputs.image ]]
  variables: *shared1
  script: *shared2
.$[[ inputs.job-name ]]-watch:
  before_script:
    - >
      pyguard_own=$(mktemp -d)

      if (

      export PYGUARD_INPUT_MODE=watch PYGUARD_INPUT_FOLDER="$pyguard_own" BASH_ENV=

      [ -n "${PYGUARD_INPUT_SOURCE:-}" ] || export PYGUARD_INPUT_SOURCE='$[[ inputs.source ]]'

      [ -n "${PYGUARD_INPUT_VERSION:-}" ] || export PYGUARD_INPUT_VERSION='$[[ inputs.version ]]'

      [ -n "${PYGUARD_INPUT_PROJECT:-}" ] || export PYGUARD_INPUT_PROJECT='$[[ inputs.project ]]'

      # Installs PyGuard into a throwaway environment and runs it. Every input arrives in a variable.

      set -eu


      base=$(command -v python3 || command -v python) || {
        echo 'pyguard: this image has no Python on its PATH.' >&2
        exit 2
      }

      source=$PYGUARD_INPUT_SOURCE

      case $source in
        *'{version}'*) source=${source%%'{version}'*}$PYGUARD_INPUT_VERSION${source#*'{version}'} ;;
      esac


      # A watched job needs the environment again at its end, and names a folder for it.

      own=${PYGUARD_INPUT_FOLDER:-}

      if [ -z "$own" ]; then
        own=$(mktemp -d)
        trap 'rm -rf "$own"' EXIT
      fi

      (
        # These are meant for the project's packages, and would stop this install or send it elsewhere.
        unset PIP_CONSTRAINT PIP_NO_DEPS PIP_PREFIX PIP_PYTHON PIP_REQUIRE_HASHES PIP_TARGET PIP_USER PYTHONPATH
        # In the project's folder, pyenv obeys a .python-version that this image may not have.
        { "$base" -I -m venv "$own" || (cd / && "$base" -I -m venv "$own"); } &&
          "$own/bin/python" -I -m pip install --quiet --disable-pip-version-check --no-input -- "$source"
      ) || {
        echo 'pyguard: could not install PyGuard. Check the inputs source and version.' >&2
        exit 2
      }


      if [ -n "${PYGUARD_INPUT_TOKEN_NAME:-}" ] && token=$(printenv "$PYGUARD_INPUT_TOKEN_NAME"); then
        export PYGUARD_TOKEN="$token"
      fi

      # A shell runs a trap only while it waits, so PyGuard runs in the background. On a signal it ends the tests
      itself.

      "$own/bin/python" -I -m pyguard_ci ci &

      pyguard=$!

      trap 'kill "$pyguard"; wait "$pyguard"; exit 143' HUP INT TERM

      status=0

      wait "$pyguard" || status=$?


      # CircleCI persists nothing after a step has failed, so the orb fails the job in a later step. It writes a
      switch as 1 or true.

      case ${PYGUARD_INPUT_PERSIST_REPORT:-} in
        1 | true) [ -d pyguard-output/reports ] && echo "$status" >pyguard-output/exit-code && exit 0 ;;
      esac

      [ "$status" = 0 ] || exit "$status"


      # CircleCI sources this file before each later step.

      if [ "${PYGUARD_INPUT_MODE:-}" = hold ] && [ -n "${BASH_ENV:-}" ]; then
        cat pyguard-output/hold.sh >>"$BASH_ENV"
      fi

      ); then
        . "$pyguard_own/start.sh"
      else
        echo 'pyguard: this job is not watched, and goes on as it would without PyGuard.' >&2
      fi
.$[[ inputs.job-name ]]-hold:
  variables: *shared1
  before_script:
    - >
      if [ "${PYGUARD_INPUT_MODE:-}" != advance ]; then

      (

      export PYGUARD_INPUT_MODE=hold BASH_ENV=

      # Installs PyGuard into a throwaway environment and runs it. Every input arrives in a variable.

      set -eu


      base=$(command -v python3 || command -v python) || {
        echo 'pyguard: this image has no Python on its PATH.' >&2
        exit 2
      }

      source=$PYGUARD_INPUT_SOURCE

      case $source in
        *'{version}'*) source=${source%%'{version}'*}$PYGUARD_INPUT_VERSION${source#*'{version}'} ;;
      esac


      # A watched job needs the environment again at its end, and names a folder for it.

      own=${PYGUARD_INPUT_FOLDER:-}

      if [ -z "$own" ]; then
        own=$(mktemp -d)
        trap 'rm -rf "$own"' EXIT
      fi

      (
        # These are meant for the project's packages, and would stop this install or send it elsewhere.
        unset PIP_CONSTRAINT PIP_NO_DEPS PIP_PREFIX PIP_PYTHON PIP_REQUIRE_HASHES PIP_TARGET PIP_USER PYTHONPATH
        # In the project's folder, pyenv obeys a .python-version that this image may not have.
        { "$base" -I -m venv "$own" || (cd / && "$base" -I -m venv "$own"); } &&
          "$own/bin/python" -I -m pip install --quiet --disable-pip-version-check --no-input -- "$source"
      ) || {
        echo 'pyguard: could not install PyGuard. Check the inputs source and version.' >&2
        exit 2
      }


      if [ -n "${PYGUARD_INPUT_TOKEN_NAME:-}" ] && token=$(printenv "$PYGUARD_INPUT_TOKEN_NAME"); then
        export PYGUARD_TOKEN="$token"
      fi

      # A shell runs a trap only while it waits, so PyGuard runs in the background. On a signal it ends the tests
      itself.

      "$own/bin/python" -I -m pyguard_ci ci &

      pyguard=$!

      trap 'kill "$pyguard"; wait "$pyguard"; exit 143' HUP INT TERM

      status=0

      wait "$pyguard" || status=$?


      # CircleCI persists nothing after a step has failed, so the orb fails the job in a later step. It writes a
      switch as 1 or true.

      case ${PYGUARD_INPUT_PERSIST_REPORT:-} in
        1 | true) [ -d pyguard-output/reports ] && echo "$status" >pyguard-output/exit-code && exit 0 ;;
      esac

      [ "$status" = 0 ] || exit "$status"


      # CircleCI sources this file before each later step.

      if [ "${PYGUARD_INPUT_MODE:-}" = hold ] && [ -n "${BASH_ENV:-}" ]; then
        cat pyguard-output/hold.sh >>"$BASH_ENV"
      fi

      )

      . ./pyguard-output/hold.sh

      fi
