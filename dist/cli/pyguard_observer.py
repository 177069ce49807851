"""Tells PyGuard what one Python process of the test command does, as lines of JSON in a file of its own.

It runs before the project's code, so it imports only what Python has loaded by then. Every Python of the command
compiles it, so what only a test framework needs is in other modules. sitecustomize.py loads it and sets FOLDER, and
observed-run.ts reads the events.
"""

import atexit
import os
import sys
import time

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Optional, Set

FOLDER = globals()["FOLDER"]  # type: str
# Child processes learn from this that a test started them, and that their own tests are not the project's.
SESSION_VARIABLE = "PYGUARD_SESSION"
# The id under which an exception that has ended the process is reported.
UNCAUGHT = "<uncaught>"

# Tests replace the functions of `os`, so the real ones are kept where they do not look.
REAL = {name: getattr(os, name) for name in ("open", "write", "close", "getpid", "remove")}
OPEN = open
APPEND = os.O_WRONLY | os.O_APPEND | os.O_CREAT
ESCAPES = {code: "\\u%04x" % code for code in (*range(32), ord('"'), ord("\\"))}
PID = os.getpid()
NAME = f"{int(time.time() * 1000)}-{PID}"
EVENTS = os.path.join(FOLDER, "events", NAME + ".jsonl")
EXITING = os.path.join(FOLDER, "events", f"{PID}.exiting")
VARIABLES = os.path.join(FOLDER, "variables.jsonl")

with open(os.path.join(FOLDER, "request.txt"), encoding="utf-8") as request_file:
    # PyGuard wrote this literal into its own private folder.
    REQUEST = eval(request_file.read())  # type: Dict[str, Any]
TRIAL = REQUEST.get("trial")  # type: Optional[Dict[str, Any]]
# In a watched job, nearly every Python is something else than a test.
WATCH = REQUEST.get("watch")  # type: Optional[Dict[str, Any]]
UNDER_RUNNER = any(name in os.environ for name in REQUEST["runnerVariables"])

# Once one of these modules is imported, `attach` of the other one is called with it.
ADAPTERS = {"_pytest.config": "pyguard_pytest", "unittest.runner": "pyguard_unittest"}
ADAPTERS.update(dict.fromkeys(["subprocess"] if REQUEST["isHidden"] else REQUEST["runnerModules"], "pyguard_children"))
if TRIAL:
    ADAPTERS["threading"] = "pyguard_trial"
if TRIAL and TRIAL.get("reportsFilteredWarnings"):
    ADAPTERS["warnings"] = "pyguard_warnings"

launch = {}  # type: Dict[str, Any]
imported = set()  # type: Set[str]


class Guard:
    """The observer does all its work in `with guard:`. An error there ends the observing, and nothing else."""

    has_failed = False

    def __enter__(self):
        # type: () -> None
        pass

    def __exit__(self, kind, error, traceback):
        # type: (Any, Any, Any) -> bool
        if not isinstance(error, Exception):
            return False
        try:
            emit("gap", reason=f"{error!r} in {traceback.tb_frame.f_code.co_filename}, line {traceback.tb_lineno}")
        except Exception:
            append(EVENTS, '{"event":"gap","reason":"an error that cannot be described"}\n')
        self.has_failed = True
        return True


guard = Guard()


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
    """The file is not kept open, since tests close descriptors and count them."""
    try:
        descriptor = REAL["open"](path, APPEND, 0o600)
        try:
            REAL["write"](descriptor, text.encode("utf-8", "replace"))
        finally:
            REAL["close"](descriptor)
    except Exception:
        # A test may have used up the descriptors, or forbid files with an audit hook.
        pass


def emit(event, **fields):
    # type: (str, **Any) -> None
    if not guard.has_failed:
        append(EVENTS, to_json(dict(fields, event=event)) + "\n")


def report_variables():
    # type: () -> None
    """A script or a conftest.py can set secrets that PyGuard's own process does not have, and that it must mask."""
    append(VARIABLES, to_json(dict(os.environ)) + "\n")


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


def program_name(words):
    # type: (List[str]) -> str
    """The script or module that this Python runs. Any other word of its command line may be a secret."""
    for before, word in zip(words, words[1:]):
        if word.startswith("-") and not word.startswith(("--", "-W", "-X", "-m")) and "c" in word:
            break
        if not word.startswith("-") and before not in ("-W", "-X"):
            return os.path.basename(word).partition(".")[0]
    return ""


def watch_imports():
    # type: () -> None
    """Sees each import go by where importlib asks the finders, and so is none of them: other hooks never meet it."""
    importlib = sys.modules["_frozen_importlib"]  # type: Any
    find_spec, load_unlocked, get_frame = importlib._find_spec, importlib._load_unlocked, sys._getframe

    def load_and_attach(spec):
        # type: (Any) -> Any
        importlib._load_unlocked = load_unlocked
        module = load_unlocked(spec)
        attach(spec.name)
        return module

    def find_watched(name, path, target=None):
        # type: (str, Any, Any) -> Any
        # importlib.util.find_spec asks too, and imports nothing.
        is_import = get_frame(1).f_code.co_name == "_find_and_load_unlocked"
        if is_import and path is None and name not in imported:
            with guard:
                imported.add(name)
                emit("import", name=name)
        spec = find_spec(name, path, target)
        if is_import and spec is not None and name in ADAPTERS:
            importlib._load_unlocked = load_and_attach
        return spec

    importlib._find_spec = find_watched


def load(name):
    # type: (str) -> Any
    """Imports another of PyGuard's modules. Code without a file of its own is left out of the project's coverage."""
    if name not in sys.modules:
        module = sys.modules[name] = type(sys)(name)
        with OPEN(FOLDER + os.sep + name + ".py", "rb") as source:
            exec(compile(source.read(), f"<{name}>", "exec"), vars(module))
    return sys.modules[name]


def attach(name):
    # type: (str) -> None
    with guard:
        if name in ADAPTERS and name in sys.modules and not guard.has_failed:
            load(ADAPTERS[name]).attach(sys.modules[name])


def at_exit():
    # type: () -> None
    with guard:
        if REAL["getpid"]() != PID:
            return
        loaded = {str(name).partition(".")[0] for name in list(sys.modules)}
        emit("exit", loaded=sorted(loaded), failedImports=sorted(imported - loaded), raised=hasattr(sys, "last_value"))
        if hasattr(sys, "last_value") and not WATCH and SESSION_VARIABLE not in os.environ:
            # The printed traceback can be in any style, or be left out.
            load("pyguard_session").emit_error(UNCAUGHT, sys.last_value, getattr(sys, "last_traceback", None))
    try:  # noqa: SIM105
        REAL["remove"](EXITING)
    except OSError:
        pass


def start():
    # type: () -> None
    variables = dict(os.environ)
    others = [folder for folder in variables.pop("PYTHONPATH", FOLDER).split(os.pathsep) if folder != FOLDER]
    variables.update({"PYTHONPATH": os.pathsep.join(others)} if others else {})
    if REQUEST["isHidden"] and "PYTHONPATH" in os.environ:
        del os.environ["PYTHONPATH"]
        os.environ.update(variables)
    launch.update(words=command_line(), variables=variables, cwd=os.getcwd())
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
        program=program_name(launch["words"]),
    )
    with guard:
        if WATCH and SESSION_VARIABLE not in os.environ:
            load("pyguard_watch").start(WATCH)
        elif SESSION_VARIABLE not in os.environ:
            report_variables()
        if TRIAL or REQUEST.get("notesMachine"):
            load("pyguard_machine").start()
        watch_imports()
        atexit.register(at_exit)
    for name in ADAPTERS:
        attach(name)
