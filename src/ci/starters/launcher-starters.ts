// Starters for the systems that run the command line through the Python launcher.
import { LAUNCHER_SOURCE } from '../../base/product.js';
import { shellWord } from '../../base/text.js';
import { type Fit, indented, installFromRoot, type Starter } from './starter.js';

function commands(fit: Fit, flags: string): string[] {
  const project = fit.project === '.' ? '' : ` --project ${shellWord(fit.project)}`;
  return [
    ...installFromRoot(fit),
    'python -m venv /tmp/pyguard',
    `/tmp/pyguard/bin/pip install "${LAUNCHER_SOURCE.replace('{version}', 'v1')}"`,
    `/tmp/pyguard/bin/pyguard check${project} ${flags}`,
  ];
}

const COMMENT_AND_JUNIT = '--comment drift --report junit=pyguard.xml';

export function azureStarter(fit: Fit): Starter {
  const text = `pool:
  vmImage: ubuntu-24.04

steps:
  - task: UsePythonVersion@0
    inputs:
      versionSpec: '${fit.python}'
  - bash: |
${indented(['set -e', ...commands(fit, COMMENT_AND_JUNIT)], '      ')}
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

export function bitbucketStarter(fit: Fit): Starter {
  const text = `image: python:${fit.python}-slim

pipelines:
  default:
    - step:
        name: PyGuard
        script:
${indented(commands(fit, '--report junit=test-results/pyguard.xml'), '          - ')}
`;
  return { file: 'bitbucket-pipelines.yml', text };
}

export function jenkinsStarter(fit: Fit): Starter {
  const text = `pipeline {
  agent { docker { image 'python:${fit.python}-slim' } }
  environment {
    HOME = '/tmp'
    PYGUARD_TOKEN = credentials('pyguard-token')
  }
  stages {
    stage('PyGuard') {
      steps {
        sh '''
${indented(['export PATH="$HOME/.local/bin:$PATH"', ...commands(fit, COMMENT_AND_JUNIT)], ' '.repeat(10))}
        '''
      }
    }
  }
  post { always { junit 'pyguard.xml' } }
}
`;
  return { file: 'Jenkinsfile', text };
}

export function buildkiteStarter(fit: Fit): Starter {
  const text = `steps:
  - label: PyGuard
    commands:
${indented(commands(fit, COMMENT_AND_JUNIT), '      - ')}
    artifact_paths: pyguard.xml
`;
  return { file: '.buildkite/pipeline.yml', text };
}
