"""Prints the import names of distributions, from their lists of files. It runs under the same terms as probe.py."""

import json
import os
import sys

MYPY = False
if MYPY:
    from typing import Any, Dict, List

NOT_API = ("test", "tests", "testing", "doc", "docs", "example", "examples", "benchmarks", "scripts", "bin", "setup")


def lines_of(folder, name):
    # type: (str, str) -> List[str]
    try:
        with open(os.path.join(folder, name), encoding="utf-8", errors="replace") as file:
            return file.read().splitlines()
    except OSError:
        return []


def modules_of(metadata):
    # type: (str) -> List[str]
    """The outermost packages and modules. A namespace such as `google` is shared, so the name goes on below it."""
    paths = [line.partition(",")[0] for line in lines_of(metadata, "RECORD")]
    packages = {path[: -len("/__init__.py")] for path in paths if path.endswith("/__init__.py")}
    found = set()
    for path in paths:
        if path.endswith((".py", ".so", ".pyd")) and not path.startswith("__editable__"):
            parts = path.split("/")
            depth = next((n for n in range(1, len(parts)) if "/".join(parts[:n]) in packages), None)
            names = parts[:depth] if depth else [*parts[:-1], parts[-1].partition(".")[0]]
            if all(name.isidentifier() for name in names) and names[0] not in NOT_API:
                found.add(".".join(names))
    return sorted(found or {name for name in lines_of(metadata, "top_level.txt") if name.isidentifier()} - {*NOT_API})


def main(request):
    # type: (Dict[str, Any]) -> None
    answer = [modules_of(path) for path in request["paths"]]
    sys.stdout.write("\n" + request["mark"] + json.dumps(answer) + "\n")
