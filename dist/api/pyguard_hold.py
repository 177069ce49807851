"""Looks at what a Python of the job is about to do, and hands an install to the hold. Anything else is left alone.

sitecustomize.py calls `start` in each Python that the hold has reached, so this file is small and imports nothing new.
As a script, it stands in for `uv` and micromamba, and for the installers that a test runner starts.
"""

import os
import sys

MYPY = False
if MYPY:
    from typing import Any, List, Mapping

FOLDER = globals().get("FOLDER") or os.path.dirname(os.path.abspath(__file__))  # type: str
HOLD_VARIABLE = "PYGUARD_HOLD"
# Set for an installer once the hold has dealt with it, and so for its builds too.
DECIDED = "PYGUARD_HOLD_DECIDED"
# Set by any other Python program, such as pre-commit. The environments that it makes are its own.
INSIDE_A_TOOL = "PYGUARD_HOLD_INSIDE"
# Set for a held install of conda's. Of the Pythons that it starts, pip is held in its turn.
INSIDE_CONDA = "PYGUARD_HOLD_CONDA"
RUNNERS = ("tox", "nox", "hatch")
LOCKERS = ("poetry", "pdm")
CONDA_PROGRAMS = ("conda", "mamba", "micromamba")


def load(name):
    # type: (str) -> Any
    """Imports another of PyGuard's modules, which are on no import path."""
    if name not in sys.modules:
        module = sys.modules[name] = type(sys)(name)
        with open(os.path.join(FOLDER, name + ".py"), "rb") as source:
            exec(compile(source.read(), f"<{name}>", "exec"), vars(module))
    return sys.modules[name]


def program_name(word):
    # type: (str) -> str
    """The same name for `/bin/pip3.12`, `pip.exe` and `tox@4`."""
    name = os.path.basename(word).lower().replace("@", ".").replace("=", ".").partition(".")[0].rstrip("3")
    return {"__pip-runner__": "pip", "noxfile": "nox"}.get(name, name)


def program_of(command):
    # type: (List[str]) -> List[str]
    """The name of the program that a command starts, and its arguments. Python's own options are passed over."""
    if not program_name(command[0]).startswith(("python", "pypy")):
        return [program_name(command[0]), *command[1:]]
    words = command[1:]
    while words and words[0].startswith("-"):
        option = words.pop(0)
        letters = option[1:].lstrip("bBdEiIOPqRsSuvx")
        if letters.startswith("m") and letters[1:]:
            words.insert(0, letters[1:])
        if letters[:1] in ("c", "m"):
            words = words if letters[0] == "m" else []
            break
        words = words[1:] if letters in ("W", "X") else words
    return [program_name(words[0]), *words[1:]] if words else [""]


def command_line():
    # type: () -> List[str]
    if hasattr(sys, "orig_argv"):
        return list(sys.orig_argv)
    if os.path.exists("/proc/self/cmdline"):
        with open("/proc/self/cmdline", "rb") as file:
            return [os.fsdecode(word) for word in file.read().split(b"\0")[:-1]]
    import ctypes

    count, words = ctypes.c_int(), ctypes.POINTER(ctypes.c_wchar_p)()
    ctypes.pythonapi.Py_GetArgcArgv(ctypes.byref(count), ctypes.byref(words))
    return [str(words[index]) for index in range(count.value)]


def is_off(variables):
    # type: (Mapping[str, str]) -> bool
    """What a test installs is part of that test."""
    return any(name in variables for name in (DECIDED, "PYTEST_CURRENT_TEST", "PYGUARD_SESSION"))


def start():
    # type: () -> None
    if INSIDE_CONDA in os.environ:
        if program_of([sys.executable, *command_line()[1:]])[0] != "pip":
            return
        del os.environ[INSIDE_CONDA], os.environ[DECIDED]
    folders = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    if FOLDER in folders:
        # The stand-in for `uv` or conda has put it there for this process alone.
        others = os.pathsep.join(folder for folder in folders if folder != FOLDER)
        del os.environ["PYTHONPATH"]
        os.environ.update({"PYTHONPATH": others} if others else {})
    if is_off(os.environ):
        return
    command = [sys.executable, *command_line()[1:]]
    name, *arguments = program_of(command)
    if name in ("pip", "uv") or (name == "conda" and {"create", "install", "update"} & set(arguments[:2])):
        load("pyguard_installs").inside_installer(command)
    elif name in LOCKERS:
        load("pyguard_lockers").prefer_held_versions(name, arguments)
    elif name in (*RUNNERS, "pipx", "venv", "virtualenv"):
        load("pyguard_reach").inside_program(name, arguments)
    if name not in ("pip", "uv"):
        os.environ[INSIDE_A_TOOL] = "1"


if __name__ == "__main__":
    sys.modules["pyguard_hold"] = sys.modules[__name__]
    if sys.argv[1] == "--reach":
        load("pyguard_reach").reach_job(sys.argv[2:])
    else:
        sys.exit(load("pyguard_installs").stand_in(sys.argv[1:]))
