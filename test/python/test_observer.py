import pytest

UNITTEST = """
import io, unittest
class Some(unittest.TestCase):
    {}
result = unittest.TextTestRunner(stream=io.StringIO()).run(unittest.defaultTestLoader.loadTestsFromTestCase(Some))
print(result.testsRun, len(result.failures), len(result.errors))
"""


@pytest.mark.parametrize(
    "code",
    [
        "import sys; print(sys.path, [getattr(finder, '__name__', type(finder)) for finder in sys.meta_path])",
        "import unittest.runner; print(vars(unittest.runner.__loader__))",
        "import importlib.util; print(importlib.util.find_spec('unittest.runner').name)",
        "import pathlib; pathlib.Path('old.py').write_text("
        "'import warnings; warnings.warn(\"old\", stacklevel=2)')\nimport old",
        "import absent",
        "import os; print(len(os.listdir('/dev/fd'))); import json; print(len(os.listdir('/dev/fd')))",
        "import builtins, os; builtins.open = os.open = os.write = os.getpid = None; import unittest",
        "import sys\ndef refuse(event, args):\n  if event == 'open' and 'events' in str(args[0]): raise RuntimeError\n"
        "sys.addaudithook(refuse); import json",
        "import sys; sys.modules[7] = None",
    ],
)
def test_a_program_prints_and_returns_the_same_under_the_observer(observer, code):
    assert observer.run(code) == observer.run(code, observed=False)
    assert observer.events("process")


@pytest.mark.parametrize(
    "body",
    [
        "def test_it(self): self.id = None",
        "id = 7\n    def test_it(self): pass",
        "def test_case(self): self.test_case = 1",
    ],
)
def test_a_test_that_has_names_of_unittest_passes_too(observer, body):
    assert observer.run(UNITTEST.format(body)) == (0, "1 0 0\n", "")
    assert [event["outcome"] for event in observer.events("result")] == ["passed"]


def test_an_error_in_an_adapter_is_one_gap_and_ends_the_events(observer):
    body = "def test_a(self): __import__('sys').modules['pyguard_unittest'].identify = None\n    def test_b(self): pass"
    assert observer.run(UNITTEST.format(body)) == (0, "2 0 0\n", "")
    [gap] = observer.events("gap")
    assert "TypeError" in gap["reason"]
    assert not observer.events("finished")


@pytest.mark.parametrize("damage", ["request.txt", "pyguard_observer.py", "pyguard_unittest.py"])
def test_a_damaged_observer_says_nothing(observer, damage):
    (observer.folder / damage).write_text("(")
    assert observer.run(UNITTEST.format("def test_it(self): pass")) == (0, "1 0 0\n", "")


def test_the_projects_own_sitecustomize_still_loads(observer):
    (observer.project / "own").mkdir()
    (observer.project / "own/sitecustomize.py").write_text("print('mine')")
    assert observer.run("", PYTHONPATH="own") == (0, "mine\n", "")


CHILDREN = """
import os, subprocess, sys
show = "import os; print(os.environ.get('PYTHONPATH'))"
print(os.environ.get("PYTHONPATH"), flush=True)
subprocess.run([sys.executable, "-c", show])
subprocess.run([sys.executable, "-c", show], env=dict(os.environ))
subprocess.run([sys.executable, "-Ic", show])
subprocess.run([sys.executable, "-c", show], env={})
subprocess.run("echo ${PYTHONPATH:-unset}", shell=True)
"""


@pytest.mark.parametrize("variables", [{}, {"PYTHONPATH": "src"}])
def test_a_hidden_observer_reaches_python_children_and_none_of_them_sees_it(observer, variables):
    observer.request(is_hidden=True)
    assert observer.run(CHILDREN, **variables) == observer.run(CHILDREN, observed=False, **variables)
    assert len(observer.events("process")) == 3


WARNS = """
import sys, unittest, warnings
def old(text, category): warnings.warn(text, category, stacklevel=2)
class Some(unittest.TestCase):
    def test_it(self):
        warnings.filterwarnings("ignore", "hidden")
        warnings.filterwarnings("error", "fatal")
        for _ in range(3): old("use new", DeprecationWarning)
        old("this is deprecated", UserWarning)
        old("the disk is slow", UserWarning)
        old("hidden", DeprecationWarning)
        self.assertRaises(FutureWarning, old, "fatal", FutureWarning)
result = unittest.TextTestRunner(stream=__import__("io").StringIO()).run(Some("test_it"))
print(result.wasSuccessful(), len(warnings.filters))
"""


def test_each_deprecation_that_passes_the_filters_is_reported_once_and_shown_as_ever(observer):
    assert observer.run(WARNS) == observer.run(WARNS, observed=False)
    found = [(event["text"], event["place"][1], event["frames"][-1][1]) for event in observer.events("warning")]
    assert found == [("use new", 8, 3), ("this is deprecated", 9, 3)]


def test_a_trial_can_report_the_deprecations_that_the_filters_drop(observer):
    observer.request(
        trial={"python": "/elsewhere/bin/python", "prefixes": [], "site": "", "reportsFilteredWarnings": True}
    )
    assert observer.run(WARNS) == observer.run(WARNS, observed=False)
    assert "hidden" in [event["text"] for event in observer.events("warning")]


@pytest.mark.parametrize(
    ("handler", "cause"),
    [("raise ValueError('wrapped')", ("KeyError", [6, 3])), ("int('another fault')", None)],
)
def test_an_exception_that_a_handler_only_replaces_is_reported_as_the_cause(observer, handler, cause):
    observer.run(f"def load():\n  try:\n    {{}}[1]\n  except KeyError:\n    {handler}\nimport linecache; load()")
    [error] = observer.events("error")
    found = error.get("cause")
    assert error["type"] == "ValueError"
    assert (found and (found["type"], [line for _, line in found["frames"]])) == cause


def test_behind_a_fallback_import_the_first_import_is_the_cause(observer):
    observer.run("try:\n  import first\nexcept ImportError:\n  import second")
    [error] = observer.events("error")
    assert error["cause"]["message"] == "No module named 'first'"
