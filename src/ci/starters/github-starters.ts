import { REPOSITORY } from '../../base/product.js';
import { indented, type Starter, type StarterOptions } from './starter.js';

export function gitHubStarter(options: StarterOptions): Starter {
  return workflow(options, 'pyguard', ['pull_request:', 'push:', '  branches: [main]'], 'pull-requests', []);
}

export function gitHubSchedule(options: StarterOptions): Starter {
  const events = ['schedule:', "  - cron: '17 5 * * *'", 'workflow_dispatch:'];
  return workflow(options, 'pyguard-upstream', events, 'issues', ['upstream: true', 'issue: true']);
}

function setUp({ needs, python }: StarterOptions): string[] {
  if (needs === 'pixi') return ['- uses: prefix-dev/setup-pixi@v0.9.2', '  with:', '    run-install: false'];
  if (needs === 'micromamba') return ['- uses: mamba-org/setup-micromamba@v3'];
  return ['- uses: actions/setup-python@v6', '  with:', `    python-version: '${python}'`];
}

function workflow(
  options: StarterOptions,
  name: string,
  events: string[],
  permission: string,
  inputs: string[],
): Starter {
  const folder = options.project === '.' ? undefined : JSON.stringify(options.project);
  const allInputs = [...(folder ? [`project: ${folder}`] : []), ...inputs];
  const suffix = folder ? `-${options.project.replace(/[^\w]+/g, '-')}` : '';
  const text = `name: ${name}${suffix}

on:
${indented(events, '  ')}

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-24.04
    permissions:
      contents: read
      ${permission}: write
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
${indented(setUp(options), ' '.repeat(6))}
      - name: Install the project${folder ? `\n        working-directory: ${folder}` : ''}
        run: |
${indented(options.install, ' '.repeat(10))}
      - uses: ${REPOSITORY}@v1${allInputs.length ? `\n        with:\n${indented(allInputs, ' '.repeat(10))}` : ''}
`;
  return { file: `.github/workflows/${name}${suffix}.yml`, text };
}
