"""Hands the observer on to child processes that would not inherit it.

That is so under tox, nox and Hatch, which choose the variables of their commands. It is also so where the observer has
taken itself off PYTHONPATH, because the project reads that variable. Then only a Python gets it, which hides it again.
"""

import os
import sys

import pyguard_observer as observer

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Mapping, Optional

RUN_VARIABLE = "PYGUARD_RUN"
# The place of `env` among the arguments of Popen._execute_child, which is the same on every system.
ENV = 6


def is_runner():
    # type: () -> bool
    """Tests that import a runner are testing it."""
    has_runner = any(name in sys.modules for name in observer.REQUEST["runnerModules"])
    return has_runner and observer.SESSION_VARIABLE not in os.environ


def reads_python_path(command, variables):
    # type: (Any, Mapping[Any, Any]) -> bool
    """Whether a command starts a Python that is going to load the observer from PYTHONPATH."""
    if not isinstance(command, (list, tuple)) or not command:
        return False
    words = [os.fsdecode(word) for word in command]
    if not os.path.basename(words[0]).startswith(("python", "pypy")):
        words = first_line(words[0], variables)
    if not words or not os.path.basename(words[0]).startswith(("python", "pypy")):
        return False
    for word in words[1:]:
        if word in ("-c", "-m") or not word.startswith("-"):
            break
        if not word.startswith(("--", "-X", "-W")) and set(word) & set("EIS"):
            return False
    return True


def first_line(program, variables):
    # type: (str, Mapping[Any, Any]) -> List[str]
    """The words with which the system starts a script. On Windows, a script stands beside its Python."""
    folders = [""] if os.path.dirname(program) else variables.get("PATH", "").split(os.pathsep)
    for folder in folders:
        path = os.path.join(folder, program)
        if os.name == "nt" and os.path.isfile(os.path.join(os.path.dirname(path), "python.exe")):
            return ["python"]
        if os.path.isfile(path) and os.access(path, os.R_OK):
            with observer.OPEN(path, "rb") as file:
                start = file.read(500).decode("utf-8", "replace")
            # Installers write a path that is long or has a space as a line for the shell.
            if start.startswith("#!/bin/sh\n'''exec'"):
                return ["python"]
            words = start[2:].partition("\n")[0].split() if start.startswith("#!") else []
            return words[1:] if words and words[0].endswith("/env") else words
    return []


def added_variables(command, given):
    # type: (Any, Optional[Mapping[Any, Any]]) -> Dict[str, str]
    variables = os.environ if given is None else given
    own = variables.get("PYTHONPATH")
    if not is_runner() and not (observer.REQUEST["isHidden"] and RUN_VARIABLE in variables):
        return {}
    # A default for PYTHONPATH cannot be lost where the variable has a value already.
    is_safe = not observer.REQUEST["isHidden"] or (own and is_runner()) or reads_python_path(command, variables)
    if not is_safe:
        return {RUN_VARIABLE: observer.FOLDER}
    others = [folder for folder in os.fsdecode(own).split(os.pathsep) if folder != observer.FOLDER] if own else []
    return {RUN_VARIABLE: observer.FOLDER, "PYTHONPATH": os.pathsep.join([observer.FOLDER, *others])}


def attach(module):
    # type: (Any) -> None
    popen = __import__("subprocess").Popen
    execute = popen._execute_child
    if execute.__module__ == __name__:
        return
    putenv, unsetenv = os.putenv, getattr(os, "unsetenv", lambda name: os.putenv(name, ""))

    def execute_observed(self, *args, **options):
        # type: (Any, *Any, **Any) -> Any
        added = {}  # type: Dict[str, str]
        try:  # noqa: SIM105
            added = added_variables(args[0], args[ENV])
        except Exception:
            # Popen itself says what is wrong with its arguments.
            pass
        if added and args[ENV] is not None:
            return execute(self, *args[:ENV], {**args[ENV], **added}, *args[ENV + 1 :], **options)
        if "PYTHONPATH" not in added:
            return execute(self, *args, **options)
        # A copy of os.environ would lack what the process has set with putenv, or from C.
        putenv("PYTHONPATH", added["PYTHONPATH"])
        try:
            return execute(self, *args, **options)
        finally:
            if "PYTHONPATH" in os.environ:
                putenv("PYTHONPATH", os.environ["PYTHONPATH"])
            else:
                unsetenv("PYTHONPATH")

    popen._execute_child = execute_observed
