"""What the observer does only in a watched job, whose end comes long after a process has gone."""

import atexit
import os
import sys

import pyguard_observer as observer

MYPY = False
if MYPY:
    from typing import Any, Dict, List

STARTUP_FILE = "pyguard-watch.pth"


def start(request):
    # type: (Dict[str, Any]) -> None
    """Only a checker's command line is written down. Any other may hold a secret, as that of an upload does."""
    words = observer.launch["words"]
    first = next((word for word in words[1:] if not word.startswith("-")), "")
    program = os.path.basename(first).partition(".")[0]
    if program in request["checkers"]:
        observer.emit("checker", words=words, cwd=observer.launch["cwd"])
    if program in ("venv", "virtualenv") and request["spreads"]:
        atexit.register(reach_environments, [os.path.abspath(word) for word in words[2:]])


def site_folders(prefix):
    # type: (str) -> List[str]
    lib = os.path.join(prefix, "lib")
    folders = [os.path.join(lib, name) for name in os.listdir(lib)] if os.path.isdir(lib) else []
    found = [os.path.join(folder, "site-packages") for folder in [os.path.join(prefix, "Lib"), *folders]]
    return [folder for folder in found if os.path.isdir(folder)]


def reach_environments(paths):
    # type: (List[str]) -> None
    """Where the observer cannot use PYTHONPATH, a new environment gets its .pth file."""
    with observer.guard, observer.OPEN(os.path.join(observer.FOLDER, STARTUP_FILE)) as source:
        line = source.read()
        for prefix in paths:
            for folder in site_folders(prefix) if os.path.isfile(os.path.join(prefix, "pyvenv.cfg")) else []:
                path = os.path.join(folder, STARTUP_FILE)
                observer.append(path, "" if os.path.exists(path) else line)
                observer.append(os.path.join(observer.FOLDER, "placed"), path + "\n")


def session_facts():
    # type: () -> Dict[str, Any]
    """The packages that the tests have now, which a later step may change."""
    sites = [folder for folder in sys.path if folder.endswith("-packages") and os.path.isdir(folder)]
    installed = {name for folder in sites for name in os.listdir(folder) if name.endswith(".dist-info")}
    words = observer.launch["words"] or guess_command_line()
    return {"installed": sorted(installed), "words": words, "keptIn": keep_temporary_environment()}


def guess_command_line():
    # type: () -> List[str]
    """Before 3.10, Python on Windows does not tell its command line."""
    spec = getattr(sys.modules["__main__"], "__spec__", None)
    is_module = spec is not None and spec.name != "__main__"
    return [sys.executable, *(["-m", spec.name] if spec and is_module else sys.argv[:1]), *sys.argv[1:]]


def keep_temporary_environment():
    # type: () -> Any
    """`uv run --isolated` deletes its environment afterwards, so its files get second links."""
    if not os.path.basename(os.path.dirname(sys.prefix)).startswith("builds-v"):
        return None
    kept = os.path.join(observer.FOLDER, "environments", os.path.basename(sys.prefix))
    for folder, _, names in [] if os.path.isdir(kept) else os.walk(sys.prefix):
        target = os.path.join(kept, os.path.relpath(folder, sys.prefix))
        os.makedirs(target, exist_ok=True)
        for name in names:
            link_or_copy(os.path.join(folder, name), os.path.join(target, name))
    return kept


def link_or_copy(source, target):
    # type: (str, str) -> None
    if os.path.islink(source):
        return
    try:
        os.link(source, target)
    except OSError:
        __import__("shutil").copy(source, target)
