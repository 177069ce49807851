// Tells from its shell script what a step of a job does.
import { MANAGER_PROGRAMS, MANAGERS } from '../../project/manager-table.js';
import { RUNNER_MODULES, RUNNERS, runnerStartedBy } from '../../runners/runner-table.js';

const TEST_PROGRAM =
  /(?<![\w.=/-]\w)\b(?:py\.?test|unittest|runtests?\.py|stestr run|green)(?![\w./-])|(?:manage\.py|django-admin`?|-m django) +test\b|\bmake(?: +-\S{1,200}){0,20} +(?:test\w*|cov\w*|ci|check)(?![\w-])|\b(?:pdm run|poe|just|invoke|inv|task) +test\w*|scripts?\/test\w*|run[-_]?tests?\.sh|\.\/run[-_]?tests?\b/;
const NOT_TESTS = /--(?:notest|install-only|version|collect-only|list)\b|^(?:echo|#)/;
const OTHER_SESSION =
  /(?:(?:-e|-s|--sessions?|--env)[ =]?|\brun +)["']?(?:\w+,)*(?:lint|docs?|typ(?:e|es|ing)|mypy|pyright|flake8|isort|black|ruff|style|format|pre-commit|build|package|release)/;
const TEST_SESSION = /\s-e[ =]?["']?(?:[\w.-]+,)*(?:py(?:py)?(?:\d|\b)|3\.|test)/;
const INSTALL_COMMANDS = [
  ...[...MANAGERS, ...RUNNERS].flatMap(({ installCommand }) => installCommand ?? []),
  /\b(?:flit +install|make +\w+)\b/,
];
const TOOLS = [...MANAGER_PROGRAMS, ...RUNNER_MODULES, 'setuptools', 'wheel'];
/** An install of these alone brings nothing of the project. */
const ONLY_TOOLS = new RegExp(String.raw`\binstall(?: +(?:-[\w-]+|(?:${TOOLS.join('|')})[\w[\]=<>.-]*)){1,50} *$`);
const DEPLOYS =
  /\b(?:twine upload|(?:poetry|uv|hatch|flit|pdm|npm|cargo) publish|git push|docker push|gh release|gh-deploy|mike deploy|kubectl apply|helm upgrade|terraform apply|ansible-playbook|aws s3 (?:sync|cp)|gcloud \w+ deploy|(?:ssh|scp|rsync)(?= )(?!.*localhost)|(?:make|fly|flyctl|serverless|netlify) deploy)\b|\bdeploy[\w-]*\.sh\b/;

function commandsOf(script: string): string[] {
  return script
    .replace(/\\\r?\n/g, ' ')
    .split(/\r?\n|&&|;/)
    .map((command) => command.trim());
}

export function runsTests(script: string): boolean {
  return commandsOf(script).some((command) => {
    if (NOT_TESTS.test(command) || /\s(?:install|add)\s/.test(command)) return false;
    return runnerStartedBy(command)
      ? TEST_SESSION.test(command) || !OTHER_SESSION.test(command)
      : TEST_PROGRAM.test(command);
  });
}

export function installsProject(script: string): boolean {
  return commandsOf(script).some(
    (command) => INSTALL_COMMANDS.some((pattern) => pattern.test(command)) && !ONLY_TOOLS.test(command),
  );
}

/** The first command of a script that deploys or publishes. */
export function deploymentIn(script: string): string | undefined {
  return commandsOf(script).find(
    (command) => DEPLOYS.test(command) && !/^(?:echo|#)|--dry-run|\binstall\b|\badd\b/.test(command),
  );
}
