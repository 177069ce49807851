"""Reports what a process uses of the machine: the shared libraries that it has loaded, and the programs that it starts.

An audit hook slows a suite down, so this runs only in trials and in the runs from which a baseline is made.
"""

import atexit
import os
import sys

import pyguard_observer as observer

MYPY = False
if MYPY:
    from typing import Any, Set, Tuple

STARTS_PROGRAM = frozenset(("subprocess.Popen", "os.exec", "os.posix_spawn", "os.system"))


def start():
    # type: () -> None
    atexit.register(report_libraries)
    if hasattr(sys, "addaudithook"):
        report_programs()


def report_libraries():
    # type: () -> None
    try:
        with observer.OPEN("/proc/self/maps") as maps:
            paths = {line[line.find("/") :].rstrip() for line in maps if ".so" in line}
        observer.emit("used", libraries=sorted(paths))
    except Exception:
        # Only Linux has that file, and a test may have forbidden files.
        pass


def report_programs():
    # type: () -> None
    seen = set()  # type: Set[str]
    # A test may replace these.
    decode, access = os.fsdecode, os.access

    def located(program, variables):
        # type: (str, Any) -> str
        """Only this process knows its `PATH`. A name that is not there stays as it is."""
        folders = [] if "/" in program else decode(variables.get("PATH", os.defpath)).split(os.pathsep)
        paths = [folder + os.sep + program + ending for folder in folders for ending in ("", ".exe")]
        return next((path for path in paths if access(path, os.X_OK)), program)

    def audit(event, args):
        # type: (str, Tuple[Any, ...]) -> None
        if event not in STARTS_PROGRAM:
            return
        try:
            words = ["sh", "-c", args[0]] if event == "os.system" else list(args[1])
            is_shell_line = decode(words[0]).endswith("sh") and words[1:2] == ["-c"]
            program = decode(words[2]).split()[0] if is_shell_line else decode(args[0] or words[0])
            if program not in seen and "=" not in program:
                seen.add(program)
                variables = None if event == "os.system" else args[-1]
                observer.emit("used", programs=[located(program, variables or os.environ)])
        except (AttributeError, IndexError, TypeError, ValueError):
            pass

    sys.addaudithook(audit)
