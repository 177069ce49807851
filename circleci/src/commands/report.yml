# Written by `npm run bundle` from src/config/ and scripts/generate/.
description: Judge what the watched steps have run, and keep the report.
steps:
  - run:
      name: PyGuard's verdict on a passed job
      when: on_success
      no_output_timeout: 30m
      command: '[ ! -f "${pyguard_end:-}" ] || sh "$pyguard_end" 0'
  - run:
      name: PyGuard's verdict on a failed job
      when: on_fail
      no_output_timeout: 30m
      command: '[ ! -f "${pyguard_end:-}" ] || sh "$pyguard_end" 1'
  - store_artifacts:
      path: pyguard-output
      destination: pyguard-output
