"""Keeps a script's compiled code between runs, as an import would: compiling is a sixth of the probe's time."""

import marshal
import os
import sys

MYPY = False
if MYPY:
    from typing import Any


def compiled(source, stem):
    # type: (str, str) -> Any
    """An entry starts with all that it was made from, so no other release or interpreter can use it."""
    file = "%s-%s-%x" % (stem, sys.implementation.cache_tag, sys.hexversion)
    origin = ("%s\0%s\0" % (sys.version, source)).encode()
    try:
        with open(file, "rb") as saved:
            if saved.read(len(origin)) == origin:
                return marshal.loads(saved.read())
    except (OSError, EOFError, TypeError, ValueError):
        pass
    code = compile(source, "<stdin>", "exec")
    save(file, origin + marshal.dumps(code))
    return code


def save(file, entry):
    # type: (str, bytes) -> None
    temporary = "%s-%d.tmp" % (file, os.getpid())
    try:
        with open(temporary, "wb") as stream:
            stream.write(entry)
        os.replace(temporary, file)
    except UnicodeError:
        # Python 3.6 in the C locale cannot spell every folder.
        pass
    except OSError:
        if os.path.exists(temporary):
            os.remove(temporary)
