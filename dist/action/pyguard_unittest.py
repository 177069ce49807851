"""The observer's adapter for unittest's runner, which Django's uses too."""

import pyguard_observer as observer

MYPY = False
if MYPY:
    from typing import Any, Callable, Optional, Tuple

session = observer.load("pyguard_session")
SELECTION = observer.TRIAL and observer.TRIAL.get("selection")  # type: Any


def attach(runner_module):
    # type: (Any) -> None
    run = runner_module.TextTestRunner.run

    def run_observed(self, test):
        # type: (Any, Any) -> Any
        is_observed = False
        with observer.guard:
            is_observed = session.open_session("unittest")
            if is_observed:
                prepare(self, test)
        result = None
        try:
            result = run(self, test)
            return result
        finally:
            if is_observed:
                getattr(self, "__dict__", {}).pop("_makeResult", None)
                session.close_session(result is not None and not getattr(result, "shouldStop", False))

    runner_module.TextTestRunner.run = run_observed


def prepare(runner, suite):
    # type: (Any, Any) -> None
    observer.emit("collected")
    observer.report_variables()
    if observer.TRIAL:
        # One failure must not hide the next.
        runner.failfast = suite.failfast = False
    if SELECTION:
        keep_selected(suite)
    make_result = runner._makeResult

    def make_watched():
        # type: () -> Any
        result = make_result()
        with observer.guard:
            watch(result)
        return result

    runner._makeResult = make_watched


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
    for owner in type(test).__mro__:
        if type(vars(owner).get("id")) is type(identify):
            return str(test.id() if has_id_function(test) else vars(owner)["id"](test)), "test"
    return str(test), "test"


def has_id_function(test):
    # type: (Any) -> bool
    """testtools gives each scenario of a test its id in this way."""
    return type(getattr(test, "__dict__", {}).get("id")) is type(identify)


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
        session.emit_error(name, error[1], error[2])
    observer.emit("result", id=name, kind=kind, outcome=outcome, text=text)


def report_failure(test, err=None, details=None):
    # type: (Any, Any, Any) -> None
    """testtools hands over the text of a failure in `details`, in place of its exception."""
    traceback = (details or {}).get("traceback")
    report(test, "failed", err, traceback.as_text()[-10000:] if traceback else None)


def watch(result):
    # type: (Any) -> None
    def after(method, listener):
        # type: (str, Callable[..., Any]) -> None
        original = getattr(result, method, None)
        if original is None:
            return

        def watched(*args, **options):
            # type: (*Any, **Any) -> Any
            # testtools first tries arguments that only its own results take, and expects a TypeError.
            returned = original(*args, **options)
            with observer.guard:
                listener(*args, **options)
            return returned

        setattr(result, method, watched)

    after("startTest", lambda test: observer.emit("started", id=identify(test)[0]))
    after("addSuccess", lambda test, *_, **__: report(test, "passed"))
    after("addExpectedFailure", lambda test, *_, **__: report(test, "passed"))
    after("addUnexpectedSuccess", lambda test, *_, **__: report(test, "failed", text="Error: unexpected success"))
    after("addFailure", report_failure)
    after("addError", report_failure)
    after("addSubTest", lambda test, subtest, err: report(test, "failed", err) if err else None)
    after("addSkip", lambda test, reason="", **_: report(test, "skipped", text=str(reason)))
