"""What the observer does in a trial, besides watching: it keeps each Python in the right environment."""

import os
import stat
import sys

import pyguard_observer as observer

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Set, Tuple

WRITING = os.O_WRONLY | os.O_RDWR
CHANGES_FILE = frozenset(("open", "os.truncate", "os.chmod", "os.utime", "sqlite3.connect"))
# The place of the file among the arguments of each event.
WRITES_FILE = {"open": 0, "os.remove": 0, "os.rename": 1, "sqlite3.connect": 0}


def enter(trial, words):
    # type: (Dict[str, Any], List[str]) -> None
    prefix = os.path.realpath(sys.prefix)
    installs = is_pip(words) and observer.SESSION_VARIABLE not in os.environ
    if installs and observer.UNDER_RUNNER:
        # A runner is filling its own environment, whose programs it is about to start.
        return
    python = trial["installerPython" if installs else "python"]
    if prefix in trial["prefixes"] and prefix != os.path.dirname(os.path.dirname(python)) and words:
        restart(python, words)
    if hasattr(sys, "addaudithook"):
        report_writes()
    if prefix != os.path.dirname(os.path.dirname(trial["python"])):
        return
    # An installer in the command has undone the swap, so running the tests would only waste time.
    if not installs and not sys.flags.isolated and not set(trial["metadata"]).issubset(os.listdir(trial["site"])):
        os._exit(1)
    if trial["hasLinks"]:
        copy_on_write(prefix + os.sep)
    if sys.dont_write_bytecode and hasattr(sys, "pycache_prefix"):
        keep_bytecode(prefix + os.sep)
    if trial.get("inputsBetween") and hasattr(sys, "addaudithook"):
        observer.load("pyguard_inputs").watch(*trial["inputsBetween"])


def attach(threading):
    # type: (Any) -> None
    """A script without tests can hang at its exit too. Only a trial may be ended for that, never the job's own run."""
    observer.load("pyguard_session").announce_exit()


def is_pip(words):
    # type: (List[str]) -> bool
    return any(os.path.basename(word).partition(".")[0] in ("pip", "pip3", "__pip-runner__") for word in words[1:4])


def restart(python, words):
    # type: (str, List[str]) -> None
    """Starts the same command line in another environment, with that environment's own scripts."""
    here, there = os.path.realpath(os.path.dirname(sys.executable)), os.path.dirname(python)

    def moved(word):
        # type: (str) -> str
        script = os.path.join(there, os.path.basename(word))
        is_script = os.path.dirname(word) and os.path.realpath(os.path.dirname(word)) == here
        return script if is_script and os.path.isfile(script) else word

    command = [python, *map(moved, words[1:])]
    os.environ.pop("__PYVENV_LAUNCHER__", None)
    old, new = os.path.dirname(os.path.dirname(sys.executable)), os.path.dirname(there)
    if os.path.isdir(os.path.join(new, "conda-meta")):
        # `pixi run` has activated the job's environment, whose packages point variables at their programs and data.
        for name, value in list(os.environ.items()):
            os.environ[name] = new if value == old else value.replace(old + os.sep, new + os.sep)
    if os.name == "nt":
        # There, exec would let the parent go on at once.
        os._exit(__import__("subprocess").call(command))
    os.execv(python, command)


def report_writes():
    # type: () -> None
    """PyGuard puts back the reports of the job's own run, but only those that a trial is known to have changed."""
    seen = set()  # type: Set[str]
    absolute, decode = os.path.abspath, os.fsdecode

    def audit(event, args):
        # type: (str, Tuple[Any, ...]) -> None
        if event not in WRITES_FILE or (event == "open" and not args[2] & WRITING):
            return
        try:
            path = absolute(decode(args[WRITES_FILE[event]]))
        except (OSError, TypeError, ValueError):
            return
        if path not in seen and not path.startswith(observer.FOLDER) and "__pycache__" not in path:
            seen.add(path)
            observer.emit("wrote", file=path)
            if observer.TRIAL and observer.TRIAL.get("keepsOriginals"):
                keep_original(path, observer.TRIAL["keepsOriginals"])

    sys.addaudithook(audit)


def keep_original(path, folders):
    # type: (str, Dict[str, str]) -> None
    """An earlier formatter would leave its own style in the user's files. Hidden folders belong to tools."""
    try:
        name = os.path.relpath(os.path.realpath(path), folders["of"])
        parts = name.split(os.sep)[:-1]
        if os.path.isfile(path) and not any(part.startswith(".") or part == "site-packages" for part in parts):
            copy = os.path.join(folders["to"], name)
            os.makedirs(os.path.dirname(copy), exist_ok=True)
            with observer.OPEN(path, "rb") as source, observer.OPEN(copy, "xb") as target:
                target.write(source.read())
    except (OSError, ValueError):
        # Another process of the trial has kept it already.
        pass


def copy_on_write(prefix):
    # type: (str) -> None
    """A large trial shares its files with the user's environment, so each is copied before Python changes it."""
    realpath, lstat, replace, utime, open_file = os.path.realpath, os.lstat, os.replace, os.utime, open

    def audit(event, args):
        # type: (str, Tuple[Any, ...]) -> None
        if event not in CHANGES_FILE or (event == "open" and not args[2] & WRITING):
            return
        try:
            path = realpath(os.fsdecode(args[0]))
            status = lstat(path) if path.startswith(prefix) else None
        except (OSError, TypeError, ValueError):
            return
        if status is None or status.st_nlink < 2 or not stat.S_ISREG(status.st_mode):
            return
        copy = f"{path}.{observer.NAME}"
        with open_file(path, "rb") as source, open_file(copy, "wb") as target:
            target.write(source.read())
        os.chmod(copy, status.st_mode)
        utime(copy, ns=(status.st_atime_ns, status.st_mtime_ns))
        replace(copy, path)

    sys.addaudithook(audit)


def bytecode_folder():
    # type: () -> str
    return os.path.join(str(observer.TRIAL and observer.TRIAL["site"]), os.pardir, "bytecode")


def keep_bytecode(prefix):
    # type: (str) -> None
    """Where the job has turned bytecode off, every trial would compile the same files again. It stays in the trial."""
    loader = sys.modules["_frozen_importlib_external"].SourceFileLoader
    get_code = loader.get_code

    def get_cached_code(self, name):
        # type: (Any, str) -> Any
        path = str(self.path)
        if path.startswith(sys.base_prefix) and not path.startswith(prefix):
            return get_code(self, name)
        before = sys.dont_write_bytecode, sys.pycache_prefix
        sys.pycache_prefix = None if path.startswith(prefix) else bytecode_folder()
        sys.dont_write_bytecode = False
        try:
            return get_code(self, name)
        finally:
            sys.dont_write_bytecode, sys.pycache_prefix = before

    loader.get_code = get_cached_code


class CachingSys:
    """Stands in for `sys` where pytest compiles test modules, to keep their bytecode in the trial too."""

    dont_write_bytecode = False
    pycache_prefix = bytecode_folder()

    def __getattr__(self, name):
        # type: (str) -> Any
        return getattr(sys, name)
