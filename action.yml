# Written by `npm run bundle` from src/config/ and scripts/generate/.
name: PyGuard
description: Catch drift in a Python environment before it breaks the build.
branding:
  icon: shield
  color: blue
inputs:
  mode:
    description: 'What to do: watch to hold and judge the later steps of this job, check (the default), hold to keep
      later installs at the baseline, advance to move the baseline, update to write the baseline, merge to join
      reports, bounds to test the declared ranges, forecast to try the next Python, or bisect to find what broke the
      test command.'
  project:
    description: "The project's folder. Default: `.`."
  python:
    description: "The interpreter to inspect: an executable or an environment's folder. Found by itself when not given."
  environment:
    description: 'The name of this environment. Each name has its own baseline and comment. Default: `default`.'
  baseline:
    description: The baseline, in place of the project's .pyguard/NAME.json.
  config:
    description: The settings file, in place of the project's .pyguard/config.yml.
  fail-on:
    description: 'The lowest severity that fails the build. One of minor, major, critical, never. Default: `major`.'
  allow-declared:
    description: 'Report changes that the manifest or the lock asked for, but do not fail on them. Default: `false`.'
  test:
    description: The command that runs your tests, such as 'pytest -q' or 'tox -e py'. When it fails, PyGuard finds the cause.
  shell:
    description: The shell that runs `test`. Without it, that is cmd on Windows, and elsewhere bash or else sh. One of
      bash, sh, pwsh, cmd.
  test-result:
    description: success or failure, when the job has already run the test command. With any other status PyGuard runs it.
  test-log:
    description: The output of the job's own run of the test command, which names the failed tests.
  test-timeout:
    description: 'How long one run of the test command may take before it counts as a hang. Default in bisect: `1h`.'
  rerun:
    description: 'What the search for a culprit runs: the failed tests where they show the failure, or always the whole
      command. One of failed, all. Default: `failed`.'
  allow-verified:
    description: 'Package changes under which the test command passes do not fail the build. Default: `true`.'
  bisect-timeout:
    description: 'How long the search for a culprit may take. Default: `20m`. Default in bisect: none.'
  since:
    description: 'For bisect: a date, a duration such as 3d, or a git revision at which the project worked. It replaces
      the baseline.'
  target-python:
    description: 'For forecast: list what blocks the move to this Python. With `test`, the suite runs on it.'
  only:
    description: 'Check these sections and no others: baseline, python, platform, packages, variables, files, tools,
      locks, requirements, health, licenses, upstream, tests.'
  ignore:
    description: 'Subjects to leave out: packages, variables, files or tools.'
  tool-files:
    description: 'Lists of tools to check too: .tool-versions, mise.toml, .dekk.toml, an enval manifest or a vezzo list.'
  tool-tags:
    description: Check only the tools that have one of these tags.
  allow-licenses:
    description: The only licences that packages may have, as SPDX identifiers or globs.
  deny-licenses:
    description: Licences that no package may have, as SPDX identifiers or globs.
  smoke:
    description: 'Import each changed package and those that depend on it. This runs their code. Default: `false`.'
  deep:
    description: "Also check every installed file's digest, shared libraries and undeclared imports. Default: `false`."
  upstream:
    description: 'Also report newer, yanked and vulnerable releases. This asks the package index. Default: `false`.'
  min-release-age:
    description: advance holds back a release that is younger than this, and upstream reports it.
  build-sdists:
    description: 'Build source distributions, which runs their code: for the resolver, and to find out why an install
      failed. Default: `false`.'
  cache:
    description: 'Keep resolutions and index answers between runs. Default: `true`.'
  issue:
    description: 'Outside pull requests, keep one tracking issue up to date (CI plugins only). Unless it is set,
      advance, bounds and runs with pre-releases still open one for what nobody would otherwise see. Default:
      `false`.'
  publish:
    description: 'In CI, open the pull request of advance or the tracking issue of bounds. Turn it off where a later job
      with mode merge does that. Default: `true`.'
  update-lock:
    description: "For advance: also refresh the project's lock, to all new releases but those that break the tests.
      Default: `false`."
  workflow:
    description: 'For the daily run: the workflows whose watched jobs try the newest releases, such as ci.yml.'
  title:
    description: The title of the pull request of advance, and of its commit.
  labels:
    description: Labels for the pull request of advance.
  reviewers:
    description: Users to ask for a review of that pull request. On GitHub, a team is ORGANISATION/TEAM.
  sign-off:
    description: 'Add a Signed-off-by line to the commit of that pull request. Default: `false`.'
  comment:
    description: 'When to comment on the pull request. Without it, the command line does not comment. One of drift,
      failure, always, never. Default in the CI plugins: `drift`.'
  reports:
    description: 'For mode merge: the JSON reports, as files, folders or globs.'
  token:
    description: The token that writes the comment, the tracking issue and the pull request of advance.
    default: ${{ github.token }}
  matrix:
    description: "For mode watch: the values that name this leg's baseline, as JSON."
    default: ${{ toJSON(matrix) }}
  strategy:
    description: For mode watch. Leave it as it is.
    default: ${{ toJSON(strategy) }}
  job-status:
    description: For mode watch. Leave it as it is.
    default: ${{ job.status }}
outputs:
  severity:
    description: 'The severity of the worst finding: none, info, minor, major or critical.'
  passed:
    description: true when no finding reaches fail-on.
  drift:
    description: true when the environment differs from its baseline by a minor change or more.
  culprits:
    description: The packages that make the test command fail, separated by commas.
  report:
    description: The path of the JSON report.
  baseline-updated:
    description: true when mode update or advance changed the baseline.
  constraints:
    description: The path of the constraints file that mode hold wrote.
  pull-request-url:
    description: The URL of the pull request that moves the baseline, while one is open.
  needs-review:
    description: true when that pull request accepts something that passing tests cannot vouch for.
  cache-hit:
    description: true when upstream was answered wholly from the cache.
  comment-url:
    description: The URL of the comment or the tracking issue, where there is one.
runs:
  using: node24
  main: dist/action/index.js
  post: dist/action/post.js
