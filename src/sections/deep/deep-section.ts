import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { unique } from '../../base/collections.js';
import { formatList } from '../../base/text.js';
import { Dependencies } from '../../baseline/dependency-graph.js';
import { importNames } from '../../environment/import-names.js';
import type { Inspection } from '../../environment/inspection.js';
import { findImports, type Import } from '../../environment/project-imports.js';
import { askInterpreter } from '../../environment/target.js';
import { topLevel } from '../../packaging/module.js';
import { splitRequirement } from '../../packaging/requirement.js';
import { sourceFiles } from '../../project/source-files.js';
import { includesSection } from '../../report/rule.js';
import { DEEP_RULES } from '../../report/rules/deep-rules.js';
import { combineResults, type Given, type Section, type SectionResult, skipSection } from '../section.js';
import { type Contents, damagedContents, undeclaredImports } from './judge-contents.js';

/** Reading gigabytes may take far longer than the default `timeout`. */
const SECONDS = 900;
/** These rewrite or move files after RECORD is written. */
const SYSTEM_INSTALLERS = ['conda', 'rpm', 'debian', 'dpkg', 'brew', 'apk'];
/** Run by build and test tools, in environments of their own. */
const TOOL_SCRIPTS = /(?:^|\/)(?:setup|noxfile|hatch_build|conf)\.py$/;

/** The rules that read every installed file and every source file. */
export const deepSection: Section = {
  rules: DEEP_RULES,
  needs: 'environment',
  addsToSnapshot: true,
  isSlow: true,
  isEnabled: (settings) => settings.deep && includesSection(settings, 'health'),
  run: async (facts) => combineResults(await Promise.all([contentProblems(facts.inspection), importProblems(facts)])),
};

async function contentProblems({ target, environment, snapshot }: Inspection): Promise<SectionResult> {
  const all = [...environment.distributions.values()].filter(({ name }) => !snapshot.packages[name]?.own);
  const wanted = all.filter(({ installer = '' }) => !SYSTEM_INSTALLERS.includes(installer));
  const records = wanted.map(({ metadataPath }) => `${metadataPath}/RECORD`);
  const shares = target.remote ? 1 : Math.min(availableParallelism(), 8);
  const withLongTimeout = { ...target, seconds: Math.max(target.seconds, SECONDS) };
  const answers = await Promise.all(
    Array.from({ length: shares }, (_, share) =>
      askInterpreter<(Contents | null)[]>(
        withLongTimeout,
        new URL('../../environment/python/deep.py', import.meta.url),
        {
          records,
          share,
          shares,
        },
      ),
    ),
  );
  const contents = new Map(
    wanted.flatMap(({ name }, i) => {
      const parts = answers.flatMap((answer) => answer[i] ?? []);
      const whole = {
        files: parts.flatMap(({ files }) => files),
        needs: parts.flatMap(({ needs }) => needs),
        libraries: parts.flatMap(({ libraries }) => libraries),
      };
      return parts.length ? [[name, whole] as const] : [];
    }),
  );
  const unread = all.filter(({ name }) => !contents.has(name)).map(({ name }) => name);
  const reasons = [
    ...(unread.length ? [`The files of ${formatList(unread)} were not checked: there is no RECORD to rely on.`] : []),
    ...(['macos', 'windows'].includes(environment.platform.os)
      ? ['Shared libraries are checked only where they are ELF files.']
      : []),
  ];
  return { problems: damagedContents(contents), ...skipSection('health', ...reasons) };
}

async function importProblems({
  project,
  projectFolder,
  inspection,
}: Given<'project' | 'projectFolder' | 'inspection'>): Promise<SectionResult> {
  const { target, environment, snapshot } = inspection;
  const files = sourceFiles(projectFolder);
  if (!files.length) return {};
  const dependencies = new Dependencies(snapshot.packages);
  const isDynamic =
    project.manifests.some(({ main, gaps }) => main && gaps.length) &&
    !Object.values(snapshot.packages).some(({ own }) => own);
  if (!project.manifests.length || isDynamic) {
    return skipSection(
      'health',
      'Undeclared imports were not looked for, since what the project declares is not known.',
    );
  }

  const modules = await importNames(target, environment, Object.keys(snapshot.packages));
  // A folder with a manifest of its own is another project.
  const folders = unique(
    files.flatMap((file) =>
      file
        .split('/')
        .slice(0, -1)
        .map((_, depth, parts) => `${parts.slice(0, depth + 1).join('/')}/`),
    ),
  );
  const others = folders.filter((folder) =>
    ['pyproject.toml', 'setup.py', 'requirements.txt'].some((name) => existsSync(join(projectFolder, folder, name))),
  );
  const own = files.filter((file) => !TOOL_SCRIPTS.test(file) && !others.some((folder) => file.startsWith(folder)));
  const paths = new Set([...files, ...folders]);
  const isLocal = ({ file, module }: Import): boolean =>
    ['', 'src/', file.replace(/[^/]*$/, '')].some((folder) =>
      ['.py', '/'].some((suffix) => paths.has(folder + topLevel(module) + suffix)),
    );
  const ownRequirements = [...environment.distributions.values()].flatMap(({ name, requires }) =>
    snapshot.packages[name]?.own ? requires.flatMap((line) => splitRequirement(line) ?? []) : [],
  );
  const imports = await findImports(target, projectFolder, { files: own });
  return {
    problems: undeclaredImports(
      imports.filter((item) => !isLocal(item)),
      modules,
      dependencies,
      [...project.manifests.flatMap(({ declarations }) => declarations), ...ownRequirements].map(({ name }) => name),
    ),
  };
}
