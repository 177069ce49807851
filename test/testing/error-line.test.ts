import { errorInOutput } from '../../src/testing/error-line.js';
import { countsInLog, failuresInLog } from '../../src/testing/frameworks/framework-table.js';

test.each([
  [
    'the last of two chained exceptions, however far apart pytest prints them',
    [
      ...['E   KeyError: 1', ...Array(9).fill('')],
      ...['During handling of the above exception, another exception occurred:', 'E   ValueError: no such user'],
    ],
    'ValueError: no such user',
  ],
  [
    "Sphinx's error, and not its request for a report",
    [
      '      File "x.py", line 1, in <module>',
      "    AttributeError: 'Values' object has no attribute 'env'",
      'Please also report this if it was a user error, so that a better error message can be provided next time.',
    ],
    "AttributeError: 'Values' object has no attribute 'env'",
  ],
  [
    "pytest's complaint, and not its usage line",
    ['ERROR: usage: pytest [options] [file_or_dir] [...]', 'pytest: error: unrecognized arguments: --cov'],
    'pytest: error: unrecognized arguments: --cov',
  ],
  [
    "mypy's path from the package on",
    ['.venv/lib/python3.11/site-packages/numpy/__init__.pyi:7: error: Invalid syntax  [syntax]'],
    'numpy/__init__.pyi:7: error: Invalid syntax  [syntax]',
  ],
  [
    "tox's reason, and not its summary",
    ['py: failed with pytest is not allowed, use allowlist_externals to allow it', '  py: FAIL code 1 (0.10 seconds)'],
    'py: failed with pytest is not allowed, use allowlist_externals to allow it',
  ],
  [
    "pip's reason for passing over a release",
    [
      'WARNING: Ignoring version 1.0 of lib since it has invalid metadata:',
      'ERROR: Ignored the following yanked versions: 0.1',
      'ERROR: No matching distribution found for lib==1.0',
    ],
    'WARNING: Ignoring version 1.0 of lib since it has invalid metadata',
  ],
  [
    "uv's error with its cause",
    ['error: Failed to create virtual environment', '  Caused by: A virtual environment already exists at `.venv`.'],
    "error: Failed to create virtual environment: A virtual environment already exists at '.venv'.",
  ],
])('the quoted error is %s', (_, output, text) => {
  expect(errorInOutput(output).text).toBe(text);
});

test('a log gives the ids of failed tests whole, and the counts', () => {
  const ofPytest = [
    'FAILED tests/test_a.py::test_p[a b] - assert [1] == [2]',
    'FAILED tests/test_a.py::Case::test_p[a - c]',
    'ERROR tests/test_b.py - ImportError: no',
    'ERROR connecting to example.org',
    '=== 2 failed, 5 passed, 1 skipped, 3 warnings, 1 error in 0.12s ===',
  ];
  expect(failuresInLog(ofPytest).map(({ kind, id }) => `${kind} ${id}`)).toEqual([
    'test tests/test_a.py::test_p[a b]',
    'test tests/test_a.py::Case::test_p[a - c]',
    'file tests/test_b.py',
  ]);
  expect(countsInLog(ofPytest)).toEqual({ passed: 5, failed: 3, skipped: 1 });

  const ofUnittest = [
    'FAIL: test_a (app.tests.Case.test_a)',
    'ERROR: test_b (app.tests.Case)',
    'ERROR: setUpClass (app.tests.Other)',
    'ERROR: app.more (unittest.loader._FailedTest.app.more)',
    ...['Ran 9 tests in 0.1s', '', 'FAILED (failures=1, errors=3, skipped=2)'],
  ];
  expect(failuresInLog(ofUnittest).map(({ id }) => id)).toEqual([
    'app.tests.Case.test_a',
    'app.tests.Case.test_b',
    'app.tests.Other',
    'app.more',
  ]);
  expect(countsInLog(ofUnittest)).toEqual({ passed: 3, failed: 4, skipped: 2 });
});

test('an error that follows the warnings of a quiet pytest is found', () => {
  const output = [
    '.. [100%]',
    '=== warnings summary ===',
    '  DeprecationWarning: old',
    '-- Docs: https://docs.example',
  ];
  expect(errorInOutput([...output, '2 passed, 1 warning in 0.1s', 'KeyError: 1'])?.text).toBe('KeyError: 1');
});
