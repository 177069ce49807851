import { errorInOutput } from '../../src/testing/error-line.js';

test.each([
  [
    "only the last of Python's chained tracebacks",
    `Traceback (most recent call last):
  File "a.py", line 1, in <module>
KeyError: 1

During handling of the above exception, another exception occurred:

Traceback (most recent call last):
  File "a.py", line 3, in <module>
  File "/site-packages/lib/b.py", line 7, in call
ValueError: no`,
    ['a.py:3', '/site-packages/lib/b.py:7'],
  ],
  [
    "pytest's short traceback of a conftest.py",
    `ImportError while loading conftest '/project/conftest.py'.
conftest.py:2: in <module>
    import app
app/__init__.py:9: in <module>
    from lib import gone
E   ImportError: cannot import name 'gone' from 'lib'`,
    ['conftest.py:2', 'app/__init__.py:9'],
  ],
  [
    "the place below the error in pytest's long traceback",
    '____ test_a ____\n\ntest_a.py:4: \n>   call()\nE   TypeError: no\n\napp.py:12: TypeError',
    ['test_a.py:4', 'app.py:12'],
  ],
  ["mypy's first line", 'cli.py:2: error: Argument 1\ncli.py:9: error: Other', ['cli.py:2']],
  ["ruff's arrow", 'UP035 `typing.List` is deprecated\n --> m.py:1:1', ['m.py:1']],
  ['nothing from a warning before an error without a traceback', 'a.py:1: UserWarning: hm\nValueError: no', []],
])('the frames of an error are %s', (_, output, places) => {
  expect(errorInOutput(output.split('\n')).frames.map((frame) => frame.join(':'))).toEqual(places);
});

test("pre-commit's pointer to its log is not taken for the error", () => {
  const output = ['=====> Expected one of commit-msg, manual', 'Check the log at /home/.cache/pre-commit.log'];
  expect(errorInOutput(output).text).toBe('=====> Expected one of commit-msg, manual');
});
