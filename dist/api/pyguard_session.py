"""What the adapters of all test frameworks report in the same way: a run's start and end, and a test's exception."""

import os
import sys

import pyguard_observer as observer

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Optional

MOST_CAUSES = 10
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
    watch_warnings()
    return True


def watch_warnings():
    # type: () -> None
    if "warnings" in sys.modules:
        observer.load("pyguard_warnings").attach(sys.modules["warnings"])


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


def frames_of(traceback):
    # type: (Any) -> List[Any]
    """The frame objects with their lines, the innermost last."""
    frames = []
    while traceback is not None:
        frames.append((traceback.tb_frame, traceback.tb_lineno or 0))
        traceback = traceback.tb_next
    return frames


def source_line(frame, line):
    # type: (Any, int) -> str
    linecache = sys.modules.get("linecache")  # type: Any
    return str(linecache.getline(frame.f_code.co_filename, line))[:500] if linecache else ""


def describe(error, frames):
    # type: (BaseException, List[Any]) -> Dict[str, Any]
    try:
        message = "\n".join(str(error)[:10000].splitlines()[:40])
    except Exception:
        message = ""
    places = [[frame.f_code.co_filename, line] for frame, line in frames[-100:]]
    line = source_line(*frames[-1]) if frames else None
    return {"type": type(error).__name__, "message": message, "frames": places, "line": line}


def describe_cause(error, frames):
    # type: (BaseException, List[Any]) -> Optional[Dict[str, Any]]
    """The first exception, where handlers have only raised another or tried another import."""
    found = None
    for _ in range(MOST_CAUSES):
        cause = error.__context__ if error.__cause__ is None else error.__cause__
        own = frames_of(None if cause is None else cause.__traceback__)
        if cause is None or not own or not frames or own[0][0] is not frames[-1][0]:
            break
        is_fallback = isinstance(error, ImportError) and isinstance(cause, ImportError)
        if not is_fallback and not source_line(*frames[-1]).lstrip().startswith("raise"):
            break
        error, frames = cause, frames[:-1] + own
        found = describe(error, frames)
    return found


def emit_error(test, error, traceback):
    # type: (str, BaseException, Any) -> None
    frames = frames_of(traceback)
    observer.emit("error", id=test, cause=describe_cause(error, frames), **describe(error, frames))
