import { basename, join } from 'node:path';
import { unique } from '../../base/collections.js';
import { InputError } from '../../base/errors.js';
import { decodeLoosely } from '../../io/decode.js';
import { readBytes } from '../../io/files.js';
import { isFile, isFolder, pathsIn } from '../../io/paths.js';
import { includesSection } from '../../report/rule.js';
import { CONTAINER_RULES } from '../../report/rules/containers-rules.js';
import { type Given, type Section, type SectionResult, skipSection } from '../section.js';
import { judgeServices } from './judge-services.js';
import { judgeStages } from './judge-stages.js';

export const containersSection: Section = {
  rules: CONTAINER_RULES,
  needs: 'environment',
  addsToSnapshot: true,
  isEnabled: (settings) => includesSection(settings, 'health'),
  run: checkContainers,
};

const FOLDERS = ['docker', '.docker', '.devcontainer', 'deploy'];
const DOCKERFILE = /^(?:Docker|Container)file(?:[._-][\w.-]+)?$|\.dockerfile$/i;
const COMPOSE_FILE = /^(?:docker-)?compose(?:[._-][\w.-]+)?\.ya?ml$/;
const MENTIONS_GPU = /cuda|nvidia|gpu|vllm/i;

/** The project's own folder, the usual folders with their subfolders, and `docker` in any folder at the top. */
function candidatePaths(project: string): string[] {
  const top = pathsIn(project);
  const usual = top.filter((path) => FOLDERS.includes(basename(path))).flatMap((folder) => pathsIn(folder));
  const nested = [...usual, ...top.map((path) => join(path, 'docker'))]
    .filter(isFolder)
    .flatMap((folder) => pathsIn(folder));
  return unique([...top, ...usual, ...nested]);
}

/** Whether the project's Dockerfiles and Compose files would give a GPU to the code that needs one. */
async function checkContainers({ files }: Given<'files'>): Promise<SectionResult> {
  const paths = candidatePaths(files.folder);
  const named = (pattern: RegExp): string[] =>
    paths.filter(
      (path) =>
        pattern.test(basename(path)) &&
        !/\.(?:dockerignore|j2|jinja|tmpl|template|in|md)$/.test(path) &&
        isFile(path) &&
        files.mayFollow(path),
    );
  const dockerfiles = named(DOCKERFILE);
  const composeFiles = named(COMPOSE_FILE);
  const mentionsGpu = [...dockerfiles, ...composeFiles].some((path) =>
    MENTIONS_GPU.test(decodeLoosely(readBytes(path) ?? Buffer.alloc(0))),
  );
  const unread: string[] = [];
  /** These files are not PyGuard's, so one that cannot be read must not stop the check. */
  const readEach = <T>(list: readonly string[], read: (path: string) => T | T[]): T[] =>
    list.flatMap((path) => {
      try {
        return read(path);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        unread.push(`\`${files.name(path)}\` was not checked for its use of GPUs: ${error.problem}.`);
        return [];
      }
    });

  // A Compose file that names no GPU may still build a Dockerfile elsewhere that does.
  if (!mentionsGpu && !composeFiles.length) return {};

  // The parser of Dockerfiles is large, and most projects have no use for it.
  const { readStages } = await import('./collect-stages.js');
  const { readServices } = await import('./collect-services.js');
  const services = readEach(composeFiles, (path) => readServices(path, files));
  const built = services.flatMap(({ dockerfile }) => dockerfile ?? []);
  const problems = [
    ...readEach(unique([...dockerfiles, ...built]), (path) => judgeStages(files.name(path), readStages(path, files))),
    ...judgeServices(services),
  ];
  return { problems, ...skipSection('health', ...(mentionsGpu ? unique(unread) : [])) };
}
