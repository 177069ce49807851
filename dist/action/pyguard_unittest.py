"""The observer's adapter for unittest's runner, which Django's uses too."""

import pyguard_observer as observer

MYPY = False
if MYPY:
    from typing import Any, Callable, Optional, Tuple

SELECTION = observer.TRIAL and observer.TRIAL.get("selection")  # type: Any


def attach(runner_module):
    # type: (Any) -> None
    run = runner_module.TextTestRunner.run

    def run_observed(self, suite):
        # type: (Any, Any) -> Any
        if not observer.open_session("unittest"):
            return run(self, suite)
        observer.emit("collected")
        if observer.TRIAL:
            # One failure must not hide the next.
            self.failfast = suite.failfast = False
        if SELECTION:
            keep_selected(suite)
        make_result = self._makeResult
        self._makeResult = lambda: watch(make_result())
        result = None
        try:
            result = run(self, suite)
            return result
        finally:
            del self._makeResult
            observer.close_session(result is not None and not result.shouldStop)

    runner_module.TextTestRunner.run = run_observed


def identify(test):
    # type: (Any) -> Tuple[str, str]
    """Its id and kind. unittest makes up tests for a module that does not load, and for a failed setUpClass."""
    if type(test).__name__ == "_SubTest":
        test = test.test_case
    if type(test).__name__ in ("_FailedTest", "ModuleSkipped"):
        return test._testMethodName, "file"
    if type(test).__name__ == "_ErrorHolder":
        return test.id().partition("(")[2].rstrip(")"), "group"
    # A test can keep data of its own in `self.id`.
    if not callable(test.id):
        return "%s.%s.%s" % (type(test).__module__, type(test).__name__, test._testMethodName), "test"
    return test.id(), "test"


def is_selected(test):
    # type: (Any) -> bool
    name, kind = identify(test)
    if kind == "file":
        return True
    is_within = any((name + ".").startswith(wanted + ".") for wanted in SELECTION["tests"])
    module = type(test).__module__ + "."
    return is_within or (SELECTION["isWidened"] and any(wanted.startswith(module) for wanted in SELECTION["tests"]))


def keep_selected(suite):
    # type: (Any) -> bool
    """Takes the other tests out of a suite, and tells whether any is left. Django's parallel suite has subsuites."""
    members = getattr(suite, "subsuites", getattr(suite, "_tests", None))
    if members is None:
        return is_selected(suite)
    members[:] = [member for member in members if keep_selected(member)]
    return bool(members)


def report(test, outcome, error=None, text=None):
    # type: (Any, str, Any, Optional[str]) -> None
    name, kind = identify(test)
    if error and kind == "file":
        # Its exception holds the real traceback as text.
        text = str(error[1])
    elif error:
        observer.emit_error(name, error[1], error[2])
    observer.emit("result", id=name, kind=kind, outcome=outcome, text=text)


def watch(result):
    # type: (Any) -> Any
    def before(method, listener):
        # type: (str, Callable[..., Any]) -> None
        original = getattr(result, method)

        def watched(*args, **options):
            # type: (*Any, **Any) -> Any
            listener(*args, *options.values())
            return original(*args, **options)

        setattr(result, method, watched)

    before("startTest", lambda test: observer.emit("started", id=identify(test)[0]))
    before("addSuccess", lambda test: report(test, "passed"))
    before("addExpectedFailure", lambda test, error: report(test, "passed"))
    before("addUnexpectedSuccess", lambda test: report(test, "failed", text="Error: unexpected success"))
    before("addFailure", lambda test, error: report(test, "failed", error))
    before("addError", lambda test, error: report(test, "failed", error))
    before("addSubTest", lambda test, subtest, error: report(test, "failed", error) if error else None)
    before("addSkip", lambda test, reason: report(test, "skipped", text=str(reason)))
    return result
