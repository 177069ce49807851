import { NAME, VERSION } from '../../listings/log-format.js';
import { unique } from '../../../base/collections.js';
import { shellQuote } from '../../../base/text.js';
import type { LockFormat, PackageManager } from '../../package-manager.js';
import { compileCommand } from './compile-command.js';
import { COMPILER_HEADER, readCompiled } from './compiled-requirements.js';
import { readRequirements } from './requirements-file.js';

/** pip's requirements files, and the locks that pip-compile and uv write in the same syntax. */
export const pipManager: PackageManager & { readonly lock: LockFormat } = {
  name: 'pip',
  manifests: [{ names: ['.txt', '.in'], read: readRequirements }],
  lock: {
    hasName: (name) => name.endsWith('.txt'),
    header: COMPILER_HEADER,
    read: readCompiled,
    isRefreshable: (text) => compileCommand(text) !== undefined,
  },
  programs: ['pip'],
  installCommand: /\bpip3? +install\b/,
  run: { pythonVariables: ['PIP_PYTHON'] },
  // pip is the last resort, so it offers to install any project.
  installation({ has, hasHashes, pyprojectMentions, tests, lacksPytest }) {
    const list = ['requirements.txt', 'requirements/base.txt', 'requirements/dev.txt', 'pylock.toml'].find(has);
    const isPackage =
      has('setup.py') || (has('setup.cfg') && !list) || ['[project]', '[build-system]'].some(pyprojectMentions);
    // Beside a list of its own, a project needs installing only where its tests could not import it otherwise.
    const installsItself = isPackage && (!list || has('src') || tests.extra !== undefined);
    const lists = unique([list, tests.file].flatMap((file) => file ?? []));
    const wanted = [
      ...lists.filter((file) => !hasHashes(file)).flatMap((file) => ['-r', file]),
      ...(installsItself ? ['-e', tests.extra ? `.[${tests.extra}]` : '.'] : []),
      ...(tests.group ? ['--group', tests.group] : []),
      ...(lacksPytest ? ['pytest'] : []),
    ];
    // Once one requirement of a command has a hash, pip refuses all that have none.
    const commands = [...lists.filter(hasHashes).map((file) => ['-r', file]), ...(wanted.length ? [wanted] : [])];
    const pip = '.venv/bin/python -m pip install';
    // pip reads dependency groups from 25.1 on, and pylock.toml from 26.1.
    const upgrade = tests.group || list === 'pylock.toml' ? [`${pip} --upgrade pip`] : [];
    return {
      rank: list ? 8 : 10,
      isHoldable: true,
      install: [
        'python -m venv .venv',
        ...upgrade,
        ...commands.map((words) => `${pip} ${words.map(shellQuote).join(' ')}`),
      ],
    };
  },
  installLog: {
    sign: /Successfully installed \S|Requirement already satisfied: |\dZ Package +Version\b/,
    lines: [
      ['present', String.raw`^.{0,200}?Requirement already satisfied: ${NAME}.{0,5000} \(${VERSION}\)$`],
      ['removed', String.raw`Successfully uninstalled ${NAME}-${VERSION}$`],
      ['present', String.raw`^${NAME}==${VERSION}$`],
    ],
    listLine: /Successfully installed (.*)/,
  },
};
