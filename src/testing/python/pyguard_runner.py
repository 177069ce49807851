"""Keeps the observer on PYTHONPATH for the programs that tox, nox or Hatch start, whatever variables they pass on."""

import os
import subprocess

import pyguard_observer as observer

MYPY = False
if MYPY:
    from typing import Any


def attach(module):
    # type: (Any) -> None
    # Tests that import a runner are testing it.
    if observer.SESSION_VARIABLE in os.environ:
        return
    popen = subprocess.Popen  # type: Any
    start = popen.__init__

    def start_observed(self, *args, **options):
        # type: (Any, *Any, **Any) -> None
        variables = options.get("env")
        if variables is not None and not observer.open_sessions:
            folders = [folder for folder in variables.get("PYTHONPATH", "").split(os.pathsep) if folder]
            others = [folder for folder in folders if folder != observer.FOLDER]
            options["env"] = {**variables, "PYTHONPATH": os.pathsep.join([observer.FOLDER, *others])}
        start(self, *args, **options)

    popen.__init__ = start_observed
