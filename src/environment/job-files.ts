// What a project's CI configuration, and the scripts that it may call, say of its install.
import { basename } from 'node:path';
import type { Folders } from '../base/runtime.js';
import { shortDigest } from '../io/digest.js';
import { readBytes } from '../io/files.js';
import { expandGlob } from '../io/find-files.js';
import { isFile } from '../io/paths.js';
import { managerNamed } from '../project/manager-table.js';
import type { Lock, Project } from '../project/project.js';

const CI_FILES = ['.github/workflows/*.{yml,yaml}', '.gitlab-ci.yml', '.circleci/config.yml'];
const SCRIPTS = ['{Makefile,justfile,Dockerfile*,*.sh}', '{ci,scripts,bin,.github/actions/*}/*'];
const RUNNER_FILES = '{tox.ini,tox.toml,noxfile.py,pyproject.toml}';

const TOOL_FILES = '{setup.cfg,hatch.toml,.pre-commit-config.yaml}';

export interface JobFile {
  readonly path: string;
  readonly text: string;
}

function filesOf(folder: string, globs: readonly string[]): JobFile[] {
  const paths = globs.flatMap((glob) => expandGlob(folder, glob)).filter(isFile);
  return paths.map((path) => ({ path, text: readBytes(path)?.toString() ?? '' }));
}

const textsOf = (folder: string, globs: readonly string[]): string[] => filesOf(folder, globs).map(({ text }) => text);

export const ciFiles = ({ repositoryFolder }: Folders): JobFile[] => filesOf(repositoryFolder, CI_FILES);
export const jobScripts = ({ projectFolder }: Folders): JobFile[] => filesOf(projectFolder, SCRIPTS);

/** It changes with each file in which a project could begin to use what only a newer release of a tool has. */
export function toolSettingsDigest(folders: Folders): string {
  const files = [...ciFiles(folders), ...filesOf(folders.projectFolder, [...SCRIPTS, RUNNER_FILES, TOOL_FILES])];
  return shortDigest(
    files
      .map(({ text }) => shortDigest(text.replaceAll('\r\n', '\n')))
      .sort()
      .join(),
  );
}

/** Undefined where the repository has no CI configuration to tell. */
export function jobTexts({ projectFolder, repositoryFolder }: Folders): string[] | undefined {
  const jobs = textsOf(repositoryFolder, CI_FILES);
  return jobs.length ? [...jobs, ...textsOf(projectFolder, SCRIPTS)] : undefined;
}

/** The project without the locks that only its developers use: no job runs their tool in a way that reads them. */
export function withLocksOfJobs(project: Project, folders: Folders): Project {
  const ofTools = project.locks.filter(({ manager }) => managerNamed(manager)?.syncCommand);
  const jobs = ofTools.length ? jobTexts(folders) : undefined;
  if (!jobs) return project;
  const text = [...jobs, ...textsOf(folders.projectFolder, [RUNNER_FILES])].join('\n');
  const isRead = ({ manager, file }: Lock): boolean => {
    const programs = managerNamed(manager)?.programs?.join('|') ?? '';
    const use = String.raw`\b(?:${programs})(?:\W{1,5}|(?: +-\S+)+ +)(?:sync|run|install|export|venv-lock)\b`;
    // A called workflow or a shared action can install in any way.
    return (
      new RegExp(use).test(text) || text.includes(basename(file)) || /uses: *\S+\.ya?ml@|^include:|^orbs:/m.test(text)
    );
  };
  return { ...project, locks: project.locks.filter((lock) => !ofTools.includes(lock) || isRead(lock)) };
}
