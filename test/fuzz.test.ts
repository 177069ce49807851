// Fuzzes the readers that this project wrote itself. With FUZZ_SECONDS, each goes on for that long with new seeds, and
// its time is measured at two sizes. Without it, a reader that is slower than linear runs into the test's time limit.
import fc from 'fast-check';
import { UserError } from '../src/base/errors.js';
import { circleCiEditor } from '../src/ci/jobs/circleci-job.js';
import { NotUnderstood } from '../src/ci/jobs/existing-job.js';
import { gitHubEditor } from '../src/ci/jobs/github-job.js';
import { gitLabEditor } from '../src/ci/jobs/gitlab-job.js';
import { entryAbout, isChangelogFile, sectionFor } from '../src/repair/changelog.js';
import { tracesOf } from '../src/repair/warning-text.js';
import { whatChanged } from '../src/repair/what-changed.js';
import { errorInOutput, isFromPython } from '../src/testing/error-line.js';
import { countsInLog, failuresInLog } from '../src/testing/frameworks/framework-table.js';
import { OutputCollector } from '../src/testing/output-collector.js';
import { Masker } from '../src/testing/secrets/masker.js';
import { readListing } from '../src/project/listings/listing-table.js';
import { lockContents } from '../src/project/locks/lock-contents.js';
import { compileCommand, headerCommand } from '../src/project/managers/pip/compile-command.js';
import { readRequirements } from '../src/project/managers/pip/requirements-file.js';
import { projectFiles } from '../src/project/project-files.js';

const SECONDS = Number(process.env.FUZZ_SECONDS ?? 0);
const SIZE = 90_000;
const COMMON = [...' \t\n\\"\'#;,.-_=<>@:/()[]{}a1é', '\n\n', '1.0', 'lib', '://'];

const READERS = {
  logs: {
    starts: ['Successfully installed a-1\n', 'Successfully installed '],
    pieces: [
      'Successfully installed ',
      'Successfully uninstalled ',
      'Requirement already satisfied: ',
      ' (1.0)',
      '- Installing ',
      '- Updating a (',
      ' -> ',
      ' + ',
      '==',
      '10:00:00Z ',
      'Package ',
      'Version\n',
      '✔ Install ',
      '\u001B[',
      ' (from ',
    ],
    read: (text) => readListing(text, 'file'),
  },
  listings: {
    starts: ['', 'Package Version\n', '# Name Version Build\n', 'dependencies:\n- ', '# platform: linux\n', '[{'],
    pieces: [
      '==',
      '-e ',
      '# Editable ',
      '#egg=',
      '.whl',
      'git+https://',
      '::',
      '(!) ',
      '"name":',
      '"version":',
      '--hash',
      '- pip:\n',
    ],
    read: (text) => readListing(text, 'file'),
  },
  requirements: {
    starts: ['', 'lib', '#    pip-compile ', 'lib; '],
    pieces: [
      '==',
      '>=',
      '-e ',
      '-r ',
      '--hash=',
      '\\\n',
      '#egg=',
      '.whl',
      ' and ',
      'os_name',
      '--index-url ',
      '# via ',
      'the following command:',
      'coding:',
    ],
    read(text) {
      const files = projectFiles('/project', '/project', (path) => (path === '/project/a.txt' ? text : undefined));
      return [
        readRequirements('/project/a.txt', files),
        compileCommand(text),
        headerCommand(text),
        lockContents(text, 'a.txt'),
      ];
    },
  },
  'test output': {
    starts: ['', 'FAILED ', 'E   '],
    pieces: [
      'Error',
      'E   ',
      'FAILED ',
      'a.py::b',
      ' - ',
      '1 failed',
      ' in 1s',
      'File "',
      '", line 1',
      'site-packages/',
      'The above exception',
      '...',
      '::add-mask::',
      'Zq81xLm4',
      'token=',
      'Bearer ',
      '%25',
      '\u001B[',
      '\r',
      'eyJ',
      'error:',
    ],
    read(text) {
      const collector = new OutputCollector(new Masker(['Zq81xLm4Tt-aaaaaaaaaaaa']), () => undefined);
      collector.write('stdout', Buffer.from(text));
      const lines = collector.finish();
      return [errorInOutput(lines), failuresInLog(lines), countsInLog(lines), isFromPython(lines)];
    },
  },
  changelogs: {
    starts: ['', '# 2.0\n', '2.0\n---\n', '# 2.0\n- '],
    pieces: ['# ', '2.0', '2.0.', 'rc1', '\n- ', '\n    * ', '\n---\n', 'Remove ', 'old_name', '`', '. ', ':version: '],
    read(text) {
      const sections = ['CHANGES', 'docs/releases/2.0.rst'].flatMap((file) => sectionFor('2.0', file, text) ?? []);
      return [isChangelogFile(text, '2.0'), entryAbout({ kind: 'name-removed', name: 'lib.old_name' }, sections)];
    },
  },
  "releases' files": {
    starts: ['', 'class Client:\n', 'def load('],
    pieces: [
      'class Client',
      'def load(',
      'def old(',
      '    ',
      'old',
      '):',
      '"""',
      'self.',
      'import *',
      'warn(',
      'f"',
      ' = ',
    ],
    read(text) {
      const [good, bad] = [`${text}\ndef old(): pass`, text].map((own) => [{ path: 'lib.py', read: () => own }]);
      const errors = [
        "cannot import name 'old' from 'lib'",
        "'Client' object has no attribute 'old'",
        "load() got an unexpected keyword argument 'old'",
      ];
      return [
        errors.map((error) => whatChanged({ text: error }, { good, bad, dropped: new Map() })),
        tracesOf('old is deprecated now', bad, false),
      ];
    },
  },
  workflows: {
    starts: [
      'on: push\njobs:\n  test:\n    steps:\n      - run: pytest\n',
      'jobs:\n  test:\n    steps:\n      - run: |\n          ',
      'test:\n  script:\n    - pytest\n  ',
      'jobs:\n  test:\n    strategy:\n      matrix:\n        a: [1]\n    steps:\n      - run: tox ',
    ],
    pieces: [
      'pytest ',
      'pip install ',
      'make ',
      'hatch ',
      ' -e ',
      '      - run: ',
      '    needs: ',
      'extends: ',
      '&a ',
      '*a',
      '<<: ',
      '${{ inputs.a }}',
      '\n  ',
      ': ',
      '- ',
      '\r\n',
      'test',
    ],
    read: (text) =>
      [gitHubEditor, gitLabEditor, circleCiEditor].map((editor) => {
        const options = { project: '.', branch: 'main', newestBranch: 'pyguard/newest', isWeekly: false };
        const jobs = editor.jobsIn('ci.yml', text).slice(0, 1);
        const added = jobs.length > 0 ? editor.add(new Map([['ci.yml', text]]), jobs, options) : undefined;
        return editor.remove('ci.yml', added?.files.get('ci.yml') ?? text, 'all');
      }),
  },
};

/** A clear refusal is a result, and any other exception is a crash. Returns the milliseconds of processor time. */
function attempt(read, text) {
  const start = process.cpuUsage();
  try {
    read(text);
  } catch (error) {
    if (!(error instanceof UserError || error instanceof NotUnderstood)) throw error;
  }
  return process.cpuUsage(start).user / 1000;
}

/** Four times the text takes a quadratic reader sixteen times as long. */
function isLinear(read, [start, repeated, end]) {
  const timeAt = (size) => attempt(read, start + repeated.repeat(size / repeated.length) + end);
  const isSteep = () => timeAt(SIZE) > Math.max(200, 10 * timeAt(SIZE / 4));
  return SECONDS ? !(isSteep() && isSteep() && isSteep()) : timeAt(SIZE) >= 0;
}

test.each(Object.entries(READERS))(
  'the reader of %s neither crashes nor takes more than linear time',
  (_, { starts, pieces, read }) => {
    const start = fc.constantFrom(...starts);
    const text = (maxLength, minLength = 0) =>
      fc
        .array(fc.constantFrom(...COMMON, ...pieces, ...pieces), { minLength, maxLength, size: 'max' })
        .map((some) => some.join(''));
    const pumped = fc.tuple(
      fc.tuple(start, text(2)).map((parts) => parts.join('')),
      text(3, 1),
      text(2),
    );
    const end = Date.now() + SECONDS * 1000;
    let seed = 23;
    do {
      fc.assert(
        fc.property(start, text(40), (first, rest) => void attempt(read, first + rest)),
        { seed, numRuns: 300 },
      );
      const slow = fc.sample(pumped, { seed, numRuns: 20 }).filter((parts) => !isLinear(read, parts));
      expect(slow).toEqual([]);
      seed++;
    } while (Date.now() < end);
  },
  180_000 + SECONDS * 1000,
);
