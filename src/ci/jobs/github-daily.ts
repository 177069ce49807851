// PyGuard's own workflow. It is alike in all projects, but for their names and habits.
import { posix } from 'node:path';
import { parseDocument } from 'yaml';
import { groupBy, type Table } from '../../base/collections.js';
import { escapeRegExp } from '../../io/syntax.js';
import { at, entries, text } from '../../project/lenient.js';
import { yamlScalar } from '../starters/starter.js';
import { type CiFiles, cronFor, type ExistingJob, type SetupOptions } from './existing-job.js';
import { ACTION, triggersOf } from './github-steps.js';
import { indentOf } from './yaml-editor.js';

interface Repository {
  readonly files: CiFiles;
  readonly workflows: ReadonlyMap<string, Table>;
  /** The workflows that the daily run starts, and their watched jobs. */
  readonly entryPoints: readonly string[];
  readonly jobs: readonly ExistingJob[];
}

/** For a repository that names its actions by tags, which may be long out of date. */
const PINNED = {
  'actions/checkout': '3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1',
  'actions/setup-python': '5fda3b95a4ea91299a34e894583c3862153e4b97 # v7.0.0',
} as const;

export function isDailyWorkflow(file: string, source: string): boolean {
  return /\/pyguard-daily[\w-]*\.ya?ml$/.test(file) && source.includes('workflow:');
}

export function dailyWorkflow(
  repository: Repository,
  options: SetupOptions,
): { file: string; text: string; notes: string[] } {
  const { files, workflows, entryPoints } = repository;
  const [first = ''] = entryPoints;
  const suffix = options.project === '.' ? '' : `-${options.project.replace(/\W+/g, '-')}`;
  const file = `.github/workflows/pyguard-daily${suffix}${posix.extname(first)}`;
  const titles = `[${entryPoints.map((path) => flowScalar(text(workflows.get(path)?.name) ?? path)).join(', ')}]`;
  const names = entryPoints.map((path) => posix.basename(path)).join(', ');
  const existing = files.get(file);
  if (existing !== undefined) {
    const updated = existing
      .replace(/(?<=^ +workflows: )\[.*\]/m, () => titles)
      .replace(/(?<=^ +workflow: ).*?(?=\r?$)/gm, () => names);
    return { file, notes: [], text: options.isWeekly ? updated.replace(/(?<=cron: \S+ \S+ \* \* )\*/, '1') : updated };
  }

  const runsOn = runnerOf(repository);
  const source = files.get(first) ?? '';
  const isPinned = ownPin(files, 'actions/checkout') !== undefined;
  const notes = [
    ...(isPinned
      ? [
          `Your workflows pin actions by commit. \`init\` asks no server, so pin ${ACTION} yourself, or let your bot do it.`,
        ]
      : []),
    ...(runsOn.includes('self-hosted')
      ? ['The daily job waits on one runner while your tests need another, so it takes two.']
      : []),
  ];
  const lines = render(repository, options, { file, titles, names, runsOn });
  const indent = indentOf(source);
  const style = { indent, lineWidth: 0, flowCollectionPadding: false };
  return { file, notes, text: headerOf(source) + (indent === 2 ? lines : parseDocument(lines).toString(style)) };
}

function render(
  { files, workflows, entryPoints }: Repository,
  options: SetupOptions,
  own: Record<'file' | 'titles' | 'names' | 'runsOn', string>,
): string {
  const { branch, project, lock } = options;
  const source = files.get(entryPoints[0] ?? '') ?? '';
  const space = /\S {2}# /.test(source) ? '  ' : ' ';
  const pinned = (action: keyof typeof PINNED): string =>
    `${action}@${ownPin(files, action) ?? PINNED[action].replace(' ', space)}`;
  const isForPulls = entryPoints.every((path) => triggersOf(workflows.get(path) ?? {}).includes('pull_request'));
  const comments = isForPulls
    ? "github.event.workflow_run.event == 'pull_request'"
    : "github.event_name == 'workflow_run'";
  const checkOut = `      - uses: ${pinned('actions/checkout')}
        with:
          persist-credentials: false`;
  const step = (mode: string, ...more: (string | false | undefined)[]): string => {
    const inputs = [
      `mode: ${mode}`,
      `workflow: ${own.names}`,
      project !== '.' && `project: ${yamlScalar(project)}`,
      ...more,
    ];
    return `      - uses: ${ACTION}\n        with:\n${inputs.flatMap((line) => (line ? `          ${line}\n` : [])).join('')}`;
  };
  const job = (name: string, condition: string, permissions: readonly string[]): string =>
    `  ${name}:\n    if: ${condition}\n    runs-on: ${own.runsOn}\n    permissions:\n${permissions.map((line) => `      ${line}\n`).join('')}    steps:`;
  const onNewest = `startsWith(github.ref_name, 'pyguard/')`;
  const writes = ['actions', 'contents', 'issues', 'pull-requests'].map((scope) => `${scope}: write`);
  const refresh =
    lock &&
    `
  # The lock's tool may run a build's code, so this job cannot write.
${job('lock', onNewest, ['contents: read'])}
${checkOut}
      - uses: ${pinned('actions/setup-python')}
        with:
          python-version: ${quoteLike(source, lock.python)}
      - run: pip install ${lock.tool}
${step('advance', 'update-lock: true')}`;

  return `name: PyGuard${project === '.' ? '' : ` for ${project}`}

on:
  schedule:
    - cron: ${cronFor(options)}
  push:
    branches: [${flowScalar(branch)}]
    paths: [${own.file}]
  workflow_dispatch:
  workflow_run:${space}# zizmor: ignore[dangerous-triggers] It runs no code of yours.
    workflows: ${own.titles}
    types: [completed]

permissions: {}

concurrency: pyguard-\${{ github.event.workflow_run.id || github.ref }}

jobs:
  # Runs your workflow with the newest releases, and proposes those that pass.
${job('advance', `\${{ !github.event.workflow_run${lock ? ` && !${onNewest}` : ''} }}`, writes)}
${checkOut}
${step('advance', 'issue: true', lock && 'update-lock: true')}${refresh ?? ''}
  # Writes one comment for all jobs of a pull request.
${job('comment', comments, ['actions: read', 'contents: read', 'pull-requests: write'])}
${step('merge')}`;
}

/** The commit at which the repository pins an action most often, with the comment after it. */
function ownPin(files: CiFiles, action: keyof typeof PINNED): string | undefined {
  const pattern = new RegExp(String.raw`uses: *${escapeRegExp(action)}@([\da-f]{40}\b.*?)\s*$`, 'gm');
  return mostCommon([...files.values()].flatMap((source) => [...source.matchAll(pattern)].map(([, pin = '']) => pin)));
}

function mostCommon(values: readonly string[]): string | undefined {
  return [...groupBy(values, (value) => value).values()].sort((a, b) => b.length - a.length)[0]?.[0];
}

/** That of the watched jobs where it is fixed and may be Linux, and else the repository's usual one. */
function runnerOf({ workflows, jobs }: Repository): string {
  const labelsOf = (job: unknown): string[] => {
    const labels = at(job, 'runs-on');
    const line = Array.isArray(labels) && labels.length > 1 ? `[${labels.join(', ')}]` : text([labels].flat()[0]);
    return line && !/\$\{\{|windows|macos|ubuntu-(?:1\d|20)|ubuntu-slim/i.test(line) ? [line] : [];
  };
  const ofWatched = jobs.flatMap(({ file, name }) => labelsOf(at(workflows.get(file), 'jobs', name)));
  const ofAll = [...workflows.values()].flatMap(({ jobs: all }) => entries(all).flatMap(([, job]) => labelsOf(job)));
  return mostCommon(ofWatched) ?? mostCommon(ofAll) ?? 'ubuntu-latest';
}

/** What the repository's linters may ask for: licence lines, and the start of a document. */
function headerOf(source: string): string {
  const lines = source.split(/\r?\n/, 20).filter((line) => /^(?:# *SPDX-|---$)/.test(line));
  return lines.map((line) => `${line}\n`).join('');
}

function quoteLike(source: string, value: string): string {
  const count = (quote: string): number => source.split(`: ${quote}`).length;
  return count("'") > count('"') ? `'${value}'` : `"${value}"`;
}

function flowScalar(value: string): string {
  return /^[A-Za-z.][\w ./-]*$/.test(value) ? yamlScalar(value) : JSON.stringify(value);
}
