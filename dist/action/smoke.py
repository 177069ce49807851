"""Imports modules and prints how each one failed. Unlike the other scripts, this runs the environment's code."""

import os
import sys

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Optional


def describe(module, error):
    # type: (str, BaseException) -> Dict[str, Any]
    involved = []  # type: List[str]
    missing = None
    seen = []  # type: List[BaseException]
    link = error  # type: Optional[BaseException]
    while link is not None and link not in seen:
        seen.append(link)
        if isinstance(link, ModuleNotFoundError) and isinstance(error, ImportError):
            missing = missing or link.name
        frames = []
        step = link.__traceback__
        while step:
            frames.append(step.tb_frame.f_globals.get("__name__"))
            step = step.tb_next
        owner = getattr(link, "obj", None)
        about = link.name if isinstance(link, ImportError) else getattr(owner, "__name__", None)
        quoted = str(link).split("'")[1:2] if isinstance(link, AttributeError) else []
        involved += [name for name in [about, *quoted, *reversed(frames)] if isinstance(name, str)]
        link = link.__cause__ or link.__context__
    text = "%s: %s" % (type(error).__name__, " ".join(str(error).split()))
    return {"module": module, "error": text, "missing": missing, "involved": involved}


def import_name(name):
    # type: (str) -> None
    """Imports a module, or what `from a import b` takes from one."""
    parent, _, last = name.rpartition(".")
    if not (parent and hasattr(__import__(parent, fromlist=[last]), last)):
        __import__(name)


def main(request):
    # type: (Dict[str, Any]) -> None
    sys.path[:] = [entry for entry in sys.path if entry]
    answer = os.fdopen(os.dup(1), "w")
    failures = []
    for module in request["modules"]:
        try:
            import_name(module)
        except BaseException as error:
            failures.append(describe(module, error))

    import json

    answer.write("\n" + request["mark"] + json.dumps(failures) + "\n")
    answer.flush()
    # Threads and exit handlers of what was imported must not hold up the end.
    os._exit(0)
