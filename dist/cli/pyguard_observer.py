"""Tells PyGuard what one Python process of the test command does, as lines of JSON in a file of its own.

It runs before the project's code, so it imports only what Python has loaded by then. sitecustomize.py loads it and
sets FOLDER, and observed-run.ts reads the events.
"""

import atexit
import os
import sys
import time

MYPY = False
if MYPY:
    from typing import Any, Callable, Dict, List, Optional, Set

FOLDER = globals()["FOLDER"]  # type: str
# Child processes learn from this that a test started them, and that their own tests are not the project's.
SESSION_VARIABLE = "PYGUARD_SESSION"

# Tests replace the functions of `os`, so the real ones are kept where they do not look.
REAL = {name: getattr(os, name) for name in ("open", "write", "close", "getpid", "remove")}
APPEND = os.O_WRONLY | os.O_APPEND | os.O_CREAT
ESCAPES = {code: "\\u%04x" % code for code in (*range(32), ord('"'), ord("\\"))}
PID = os.getpid()
NAME = f"{int(time.time() * 1000)}-{PID}"
EVENTS = os.path.join(FOLDER, "events", NAME + ".jsonl")
EXITING = os.path.join(FOLDER, "events", f"{PID}.exiting")

with open(os.path.join(FOLDER, "request.txt"), encoding="utf-8") as request_file:
    # PyGuard wrote this literal into its own private folder.
    REQUEST = eval(request_file.read())  # type: Dict[str, Any]
TRIAL = REQUEST.get("trial")  # type: Optional[Dict[str, Any]]
UNDER_RUNNER = any(name in os.environ for name in REQUEST["runnerVariables"])

# Once one of these modules is imported, `attach` of the other one is called with it.
ADAPTERS = {"_pytest.config": "pyguard_pytest", "unittest.runner": "pyguard_unittest"}
ADAPTERS.update(dict.fromkeys(REQUEST["runnerModules"], "pyguard_runner"))
if TRIAL:
    ADAPTERS["threading"] = "pyguard_trial"

launch = {}  # type: Dict[str, Any]
imported = set()  # type: Set[str]
open_sessions = []  # type: List[str]


def to_json(value):
    # type: (Any) -> str
    if isinstance(value, str):
        return '"' + value.translate(ESCAPES) + '"'
    if isinstance(value, dict):
        return "{" + ",".join(to_json(k) + ":" + to_json(v) for k, v in value.items() if v is not None) + "}"
    if isinstance(value, (list, tuple)):
        return "[" + ",".join(map(to_json, value)) + "]"
    return str(value).lower()


def append(path, text):
    # type: (str, str) -> None
    """The file is not kept open, since tests close descriptors and count them. Nothing here may fail a test."""
    try:
        descriptor = REAL["open"](path, APPEND, 0o600)
        try:
            REAL["write"](descriptor, text.encode("utf-8", "replace"))
        finally:
            REAL["close"](descriptor)
    except OSError:
        pass


def emit(event, **fields):
    # type: (str, **Any) -> None
    append(EVENTS, to_json(dict(fields, event=event)) + "\n")


def command_line():
    # type: () -> List[str]
    """The interpreter's own arguments, with its options. Empty where they cannot be had."""
    if hasattr(sys, "orig_argv"):
        return list(sys.orig_argv)
    try:
        with open("/proc/self/cmdline", "rb") as file:
            return [os.fsdecode(word) for word in file.read().split(b"\0")[:-1]]
    except OSError:
        return []


def open_session(framework):
    # type: (str) -> bool
    """Announces a run of a test framework. False for one that a test has started."""
    if open_sessions or SESSION_VARIABLE in os.environ:
        return False
    open_sessions.append(framework)
    os.environ[SESSION_VARIABLE] = NAME
    emit("session", framework=framework, **launch)
    return True


def close_session(is_complete):
    # type: (bool) -> None
    open_sessions.clear()
    os.environ.pop(SESSION_VARIABLE, None)
    emit("finished", isComplete=is_complete)
    announce_exit()


def announce_exit():
    # type: () -> None
    """Leaves a mark while Python waits for other threads and runs its exit handlers, which may never end."""
    threading = sys.modules.get("threading")  # type: Any
    if not hasattr(threading, "_shutdown"):
        return
    shutdown = threading._shutdown

    def announced():
        # type: () -> None
        if REAL["getpid"]() == PID:
            append(EXITING, "")
        shutdown()

    threading._shutdown = announced


def emit_error(test, error, traceback):
    # type: (str, BaseException, Any) -> None
    frames = []
    while traceback is not None:
        frames.append([traceback.tb_frame.f_code.co_filename, traceback.tb_lineno or 0])
        traceback = traceback.tb_next
    try:
        message = "\n".join(str(error)[:10000].splitlines()[:40])
    except Exception:
        message = ""
    linecache = sys.modules.get("linecache")  # type: Any
    line = linecache.getline(*frames[-1])[:500] if linecache and frames else None
    emit("error", id=test, type=type(error).__name__, message=message, frames=frames[-100:], line=line)


class ImportWatcher:
    """A finder that provides no module, and sees every import go by."""

    def find_spec(self, name, path=None, target=None):
        # type: (str, Any, Any) -> Any
        # importlib.util.find_spec asks too, and imports nothing.
        if path is None and name not in imported and sys._getframe(2).f_code.co_name != "find_spec":
            imported.add(name)
            emit("import", name=name)
        if name not in ADAPTERS:
            return None
        finders = [finder for finder in sys.meta_path if finder is not self and hasattr(finder, "find_spec")]
        spec = next(filter(None, (finder.find_spec(name, path, target) for finder in finders)), None)
        if spec is not None and hasattr(spec.loader, "__dict__") and not isinstance(spec.loader, type):
            after_loading(spec.loader, name)
        return spec


def after_loading(loader, name):
    # type: (Any, str) -> None
    def exec_module(module):
        # type: (Any) -> None
        del loader.exec_module
        loader.exec_module(module)
        if module.__name__ == name:
            attach(name)

    loader.exec_module = exec_module


def load(name):
    # type: (str) -> Any
    """Imports another of PyGuard's modules. Code without a file of its own is left out of the project's coverage."""
    if name not in sys.modules:
        module = sys.modules[name] = type(sys)(name)
        with open(os.path.join(FOLDER, name + ".py"), "rb") as source:
            exec(compile(source.read(), f"<{name}>", "exec"), vars(module))
    return sys.modules[name]


def attach(name):
    # type: (str) -> None
    """A framework that the adapter does not fit runs unobserved."""
    try:
        load(ADAPTERS[name]).attach(sys.modules[name])
    except Exception as error:
        emit("unobserved", reason=f"{name}: {error!r}")


def at_exit():
    # type: () -> None
    if REAL["getpid"]() != PID:
        return
    loaded = {name.partition(".")[0] for name in list(sys.modules)}
    emit("exit", loaded=sorted(loaded), failedImports=sorted(imported - loaded), raised=hasattr(sys, "last_value"))
    try:  # noqa: SIM105
        REAL["remove"](EXITING)
    except OSError:
        pass


def start():
    # type: () -> None
    variables = dict(os.environ)
    others = [folder for folder in variables.pop("PYTHONPATH", "").split(os.pathsep) if folder != FOLDER]
    variables.update({"PYTHONPATH": os.pathsep.join(others)} if any(others) else {})
    try:
        launch.update(words=command_line(), variables=variables, cwd=os.getcwd())
    except OSError:
        return
    sys.meta_path.insert(0, ImportWatcher())
    if TRIAL:
        load("pyguard_trial").enter(TRIAL, launch["words"])
    emit(
        "process",
        prefix=sys.prefix,
        executable=sys.executable,
        base=getattr(sys, "_base_executable", sys.executable),
        sites=[folder for folder in sys.path if folder.endswith("site-packages")],
        parent=os.environ.get(SESSION_VARIABLE),
        isUnderRunner=UNDER_RUNNER,
    )
    atexit.register(at_exit)
    for name in ADAPTERS:
        if name in sys.modules:
            attach(name)
