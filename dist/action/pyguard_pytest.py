"""The observer's pytest plugin. It reports each test's outcome, and in a trial it runs the selected tests only."""

import os
import pathlib
import sys

import pluggy
import pyguard_observer as observer

MYPY = False
if MYPY:
    from typing import Any, Iterator, List, Optional

sessions = observer.load("pyguard_session")
hook = pluggy.HookimplMarker("pytest")
SELECTION = observer.TRIAL and observer.TRIAL.get("selection")  # type: Any
INSIDE_A_TEST = "inside-a-test"
NO_TESTS_COLLECTED = 5


def attach(config_module):
    # type: (Any) -> None
    """No option or variable names the plugin, so a pytest that the tests start does not look for it."""
    manager = config_module.PytestPluginManager
    create = manager.__init__

    def create_observed(self, *args, **options):
        # type: (Any, *Any, **Any) -> None
        create(self, *args, **options)
        with observer.guard:
            for plugin in plugins_for_this_run():
                register(self, plugin)

    manager.__init__ = create_observed


def plugins_for_this_run():
    # type: () -> List[Any]
    if sessions.open_session("pytest"):
        plugins = [Outcomes(), Errors()]  # type: List[Any]
    elif is_xdist_worker():
        sessions.open_sessions.append("pytest")
        sessions.watch_warnings()
        plugins = [Errors()]
    else:
        if not sessions.open_sessions:
            os.environ[observer.SESSION_VARIABLE] = INSIDE_A_TEST
        return []
    if observer.TRIAL:
        plugins.append(Trial())
        keep_test_bytecode()
    if SELECTION:
        is_old = int(sys.modules["_pytest"].__version__.partition(".")[0]) < 7
        plugins += [Selection(), OldFileSelection() if is_old else FileSelection()]
    return plugins


def register(manager, plugin):
    # type: (Any, Any) -> None
    try:
        manager.register(plugin)
    except Exception:
        # A pytest that refuses one of the hooks has taken the others already.
        manager.unregister(plugin)
        raise


def keep_test_bytecode():
    # type: () -> None
    rewrite = sys.modules.get("_pytest.assertion.rewrite")  # type: Any
    if sys.dont_write_bytecode and hasattr(sys, "pycache_prefix") and hasattr(rewrite, "get_cache_dir"):
        rewrite.sys = observer.load("pyguard_trial").CachingSys()


def is_xdist_worker():
    # type: () -> bool
    is_ours = not sessions.open_sessions and os.environ.get(observer.SESSION_VARIABLE) != INSIDE_A_TEST
    return is_ours and "PYTEST_XDIST_WORKER" in os.environ and "execnet" in sys.modules


def describe(report):
    # type: (Any) -> Optional[str]
    """Why it was skipped, or the end of its failure's text for the case that no exception was seen."""
    if isinstance(report.longrepr, (tuple, list)):
        return str(report.longrepr[-1])[:10000]
    return "\n".join(str(report.longrepr)[-10000:].splitlines()[-20:]) if report.longrepr else None


class Outcomes:
    """Under xdist, the controller gets the reports of all workers."""

    def __init__(self):
        # type: () -> None
        self.is_complete = True
        self.has_failed = False
        self.tests_run = 0

    @hook(tryfirst=True)
    def pytest_configure(self, config):
        # type: (Any) -> None
        with observer.guard:
            config.add_cleanup(lambda: sessions.close_session(self.is_complete, self.has_failed))

    def pytest_collectreport(self, report):
        # type: (Any) -> None
        with observer.guard:
            if not report.passed:
                observer.emit("result", id=report.nodeid, kind="file", outcome=report.outcome, text=describe(report))

    def pytest_runtest_logstart(self, nodeid):
        # type: (str) -> None
        with observer.guard:
            if not self.tests_run:
                observer.report_variables()
            self.tests_run += 1
            observer.emit("started", id=nodeid)

    def pytest_runtest_logreport(self, report):
        # type: (Any) -> None
        with observer.guard:
            outcome = "passed" if hasattr(report, "wasxfail") and not report.failed else report.outcome
            # Plugins have outcomes of their own, such as "rerun".
            if outcome in ("failed", "skipped") or (outcome == "passed" and report.when == "call"):
                text = None if outcome == "passed" else describe(report)
                seconds = report.duration
                observer.emit("result", id=report.nodeid, kind="test", outcome=outcome, text=text, seconds=seconds)

    def pytest_sessionfinish(self, session, exitstatus):
        # type: (Any, int) -> None
        with observer.guard:
            self.is_complete = self.tests_run >= session.testscollected and exitstatus in (0, 1, NO_TESTS_COLLECTED)
            self.has_failed = exitstatus not in (0, NO_TESTS_COLLECTED)
            if exitstatus in (0, 1, 2, NO_TESTS_COLLECTED):
                observer.emit("collected")


class Errors:
    """Only the process that ran a test has its exception."""

    def pytest_exception_interact(self, call, report):
        # type: (Any, Any) -> None
        with observer.guard:
            report_error(report.nodeid, underlying(call.excinfo.value))


def report_error(test, error):
    # type: (str, Any) -> None
    if type(error).__name__ != "DocTestFailure":
        sessions.emit_error(test, error, error.__traceback__)
        return
    example = error.example
    lines = [example.source, "Expected:", example.want or "nothing", "Got:", error.got or "nothing"]
    place = [error.test.filename or "", (error.test.lineno or 0) + example.lineno + 1]
    observer.emit("error", id=test, type="DocTestFailure", message="\n".join(lines), frames=[place])


def underlying(error):
    # type: (Any) -> Any
    """The first real exception inside those that only wrap others."""
    name = type(error).__name__
    if name in ("CollectError", "ConftestImportFailure"):
        return error.__cause__ or error.__context__ or error
    if name in ("ExceptionGroup", "BaseExceptionGroup"):
        return underlying(error.exceptions[0])
    if name == "MultipleDoctestFailures":
        return underlying(error.failures[0])
    return error.exc_info[1] if name == "UnexpectedException" and hasattr(error, "exc_info") else error


class Trial:
    @hook(hookwrapper=True)
    def pytest_cmdline_main(self, config):
        # type: (Any) -> Iterator[None]
        # One failure must not hide the next, and what an earlier run remembered must not choose the tests.
        config.option.maxfail = 0
        config.option.stepwise = False
        config.option.continue_on_collection_errors = True
        cache = getattr(sys.modules.get("_pytest.cacheprovider"), "Cache", None)  # type: Any
        if hasattr(cache, "cache_dir_from_config"):
            usual, own = cache.cache_dir_from_config, pathlib.Path(observer.FOLDER, "pytest-cache")
            cache.cache_dir_from_config = staticmethod(lambda c, **rest: own if c is config else usual(c, **rest))
        yield


class Selection:
    @hook(hookwrapper=True)
    def pytest_load_initial_conftests(self, early_config, args):
        # type: (Any, List[str]) -> Iterator[None]
        # Coverage and workers cost more than a few tests do.
        options = early_config.known_args_namespace
        if hasattr(options, "no_cov"):
            options.no_cov = True
            args.append("--no-cov")
        if hasattr(options, "numprocesses") and not SELECTION["isWidened"]:
            args.append("-n0")
        yield

    @hook(trylast=True)
    def pytest_collection_modifyitems(self, items):
        # type: (List[Any]) -> None
        wanted = set(SELECTION["tests"])
        files = {file_of(test) for test in wanted if SELECTION["isWidened"]}
        # The ids of parameters can be random, or change with a release. Then all cases of the test run.
        renamed = {test.partition("[")[0] for test in wanted.difference(item.nodeid for item in items)}
        items[:] = [
            item
            for item in items
            if item.nodeid in wanted or file_of(item.nodeid) in files or item.nodeid.partition("[")[0] in renamed
        ]

    def pytest_sessionfinish(self, session):
        # type: (Any) -> None
        # The selected tests may belong to a later step of the command.
        if session.exitstatus == NO_TESTS_COLLECTED:
            session.exitstatus = 0


def file_of(test):
    # type: (str) -> str
    return test.partition("::")[0]


def is_unselected(path):
    # type: (Any) -> Optional[bool]
    """None leaves the decision to pytest. An id starts at pytest's root folder, or at one of its arguments."""
    name = "/" + str(path).replace(os.sep, "/") + "/"
    if SELECTION["loadsAll"] or os.path.isdir(str(path)) or name.endswith("/__init__.py/"):
        return None
    files = {file_of(test) for test in SELECTION["tests"] + SELECTION["files"]}
    return None if any(file in ("", ".") or f"/{file}/" in name for file in files) else True


class FileSelection:
    @hook(tryfirst=True)
    def pytest_ignore_collect(self, collection_path):
        # type: (Any) -> Optional[bool]
        return is_unselected(collection_path)


class OldFileSelection:
    """The hook's argument had another name before pytest 7."""

    @hook(tryfirst=True)
    def pytest_ignore_collect(self, path):
        # type: (Any) -> Optional[bool]
        return is_unselected(path)
