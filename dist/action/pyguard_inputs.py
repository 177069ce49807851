"""Reports what a trial uses that the present packages may have made: files written since the install, and servers."""

import atexit
import os
import stat
import sys

import pyguard_observer as observer

MYPY = False
if MYPY:
    from typing import Any, Set, Tuple

LOOPBACK = ("localhost", "127.0.0.1", "::1", "0.0.0.0", "")
OWN_FOLDERS = (sys.prefix, sys.base_prefix, observer.FOLDER, "/proc/", "/sys/", "/dev/")
# Tests replace the functions of `os`.
file_status, absolute = os.stat, os.path.abspath


def watch(installed, started):
    # type: (float, float) -> None
    seen = set()  # type: Set[str]

    def note_file(name, is_compiled=False):
        # type: (Any, bool) -> None
        try:
            path = absolute(os.fsdecode(name))
            if path in seen or path.startswith(OWN_FOLDERS):
                return
            seen.add(path)
            status = file_status(path)
        except (OSError, TypeError, ValueError):
            return
        if stat.S_ISREG(status.st_mode) and (is_compiled or installed < status.st_mtime) and status.st_mtime < started:
            observer.emit("input", file=path)

    def audit(event, args):
        # type: (str, Tuple[Any, ...]) -> None
        if event == "sqlite3.connect" or (event == "open" and not args[2] & (os.O_WRONLY | os.O_TRUNC)):
            note_file(args[0])
        elif event == "socket.connect" and isinstance(args[1], tuple) and args[1][0] in LOOPBACK:
            observer.emit("input", port=args[1][1])
        elif event == "import" and args[1]:
            # Only an extension module comes with its file. It was built against the packages of its day.
            note_file(args[1], is_compiled=True)

    def note_modules():
        # type: () -> None
        """The source of a module is not opened where its bytecode is up to date."""
        for module in list(sys.modules.values()):
            if type(module) is type(sys):
                note_file(vars(module).get("__file__"))

    sys.addaudithook(audit)
    atexit.register(note_modules)
