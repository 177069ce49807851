"""What the adapters of all test frameworks report in the same way: a run's start and end, and a test's exception."""

import os
import sys

import pyguard_observer as observer

MYPY = False
if MYPY:
    from typing import Any, List

open_sessions = []  # type: List[str]


def open_session(framework):
    # type: (str) -> bool
    """Announces a run of a test framework. False for one that a test has started."""
    if open_sessions or observer.SESSION_VARIABLE in os.environ or observer.guard.has_failed:
        return False
    open_sessions.append(framework)
    os.environ[observer.SESSION_VARIABLE] = observer.NAME
    facts = observer.load("pyguard_watch").session_facts() if observer.WATCH else {}
    observer.emit("session", framework=framework, **{**observer.launch, **facts})
    return True


def close_session(is_complete, has_failed=False):
    # type: (bool, bool) -> None
    with observer.guard:
        open_sessions.clear()
        os.environ.pop(observer.SESSION_VARIABLE, None)
        observer.emit("finished", isComplete=is_complete, hasFailed=has_failed)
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
        if observer.REAL["getpid"]() == observer.PID:
            observer.append(observer.EXITING, "")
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
    observer.emit("error", id=test, type=type(error).__name__, message=message, frames=frames[-100:], line=line)
