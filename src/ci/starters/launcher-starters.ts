// Starters for the systems that run the command line through the Python launcher.
import { LAUNCHER_SOURCE } from '../../base/product.js';
import { shellQuote } from '../../base/text.js';
import { indented, installFromRoot, type Starter, type StarterOptions } from './starter.js';

function commands(options: StarterOptions, flags: string): string[] {
  const project = options.project === '.' ? '' : ` --project ${shellQuote(options.project)}`;
  const test = options.test ? ` --test ${shellQuote(options.test)}` : '';
  return [
    ...installFromRoot(options),
    'python -m venv /tmp/pyguard',
    `/tmp/pyguard/bin/pip install "${LAUNCHER_SOURCE.replace('{version}', 'v1')}"`,
    `/tmp/pyguard/bin/pyguard check${project}${test} ${flags}`,
  ];
}

const COMMENT_AND_JUNIT = '--comment drift --report junit=pyguard.xml';

export function azureStarter(options: StarterOptions): Starter {
  const text = `pool:
  vmImage: ubuntu-24.04

steps:
  - task: UsePythonVersion@0
    inputs:
      versionSpec: '${options.python}'
  - bash: |
${indented(['set -e', ...commands(options, COMMENT_AND_JUNIT)], '      ')}
    displayName: PyGuard
    env:
      PYGUARD_TOKEN: $(PYGUARD_TOKEN)
  - task: PublishTestResults@2
    condition: succeededOrFailed()
    inputs:
      testResultsFormat: JUnit
      testResultsFiles: pyguard.xml
`;
  return { file: 'azure-pipelines.yml', text };
}

export function bitbucketStarter(options: StarterOptions): Starter {
  const text = `image: python:${options.python}-slim

pipelines:
  default:
    - step:
        name: PyGuard
        script:
${indented(commands(options, '--report junit=test-results/pyguard.xml'), '          - ')}
`;
  return { file: 'bitbucket-pipelines.yml', text };
}

export function jenkinsStarter(options: StarterOptions): Starter {
  const text = `pipeline {
  agent { docker { image 'python:${options.python}-slim' } }
  environment {
    HOME = '/tmp'
    PYGUARD_TOKEN = credentials('pyguard-token')
  }
  stages {
    stage('PyGuard') {
      steps {
        sh '''
${indented(['export PATH="$HOME/.local/bin:$PATH"', ...commands(options, COMMENT_AND_JUNIT)], ' '.repeat(10))}
        '''
      }
    }
  }
  post { always { junit 'pyguard.xml' } }
}
`;
  return { file: 'Jenkinsfile', text };
}

export function buildkiteStarter(options: StarterOptions): Starter {
  const text = `steps:
  - label: PyGuard
    commands:
${indented(commands(options, COMMENT_AND_JUNIT), '      - ')}
    artifact_paths: pyguard.xml
`;
  return { file: '.buildkite/pipeline.yml', text };
}
