description: Check two Pythons, with one verdict and one comment for both.
usage:
  version: 2.1
  orbs:
    pyguard: https://raw.githubusercontent.com/org/pyguard-action/v1/circleci/orb.yml
  workflows:
    main:
      jobs:
        - pyguard/check:
            matrix:
              alias: checks
              parameters:
                environment: ['3.12', '3.13']
            image: cimg/python:<< matrix.environment >>
            install:
              - run: uv sync --frozen
            comment: never
            persist-report: true
        - pyguard/check:
            name: verdict
            requires:
              - checks: [success, failed]
            mode: merge
            reports: /tmp/pyguard/pyguard-output/reports
            install:
              - attach_workspace:
                  at: /tmp/pyguard
