"""Compares installed files with their RECORD, and reads what compiled extensions link to. Nothing is loaded or run."""

import base64
import csv
import hashlib
import json
import os
import struct
import sys
from functools import lru_cache

MYPY = False
if MYPY:
    from typing import Any, BinaryIO, Dict, List, Optional, Set, Tuple

PT_LOAD, PT_DYNAMIC = 1, 2
DT_NEEDED, DT_STRTAB, DT_RPATH, DT_RUNPATH = 1, 5, 15, 29
SYSTEM_FOLDERS = ["/lib", "/lib64", "/usr/lib", "/usr/lib64", "/usr/local/lib"]


@lru_cache(maxsize=None)
def read(path):
    # type: (str) -> bytes
    try:
        with open(path, "rb") as file:
            return file.read()
    except OSError:
        return b""


def digests(path, algorithm):
    # type: (str, str) -> Tuple[str, str]
    """As RECORD writes it, and in the hexadecimal that some build tools write."""
    state = hashlib.new(algorithm)
    with open(path, "rb", buffering=0) as file:
        for block in iter(lambda: file.read(1 << 18), b""):
            state.update(block)
    return base64.urlsafe_b64encode(state.digest()).decode().rstrip("="), state.hexdigest()


def state_of(site, name, recorded, records):
    # type: (str, str, str, List[str]) -> Optional[str]
    algorithm, _, expected = recorded.partition("=")
    try:
        found = digests(os.path.join(site, name), algorithm)
    except (FileNotFoundError, NotADirectoryError):
        return "missing"
    except (OSError, ValueError):
        return "unreadable"
    if expected.rstrip("=") in found:
        return None
    # Two distributions can ship one file, and the later install wins.
    line = "%s,%s=%s" % (name, algorithm, found[0])
    if any(line.encode() in read(record) for record in records) or is_bundled(name, os.path.join(site, name)):
        return None
    return "modified"


def is_bundled(name, path):
    # type: (str, str) -> bool
    """Whether the file is as the interpreter's own pip has it. Vendors patch that wheel and leave its RECORD."""
    import glob
    import zipfile

    for wheel in glob.glob(os.path.join(glob.escape(os.path.dirname(os.__file__)), "ensurepip", "_bundled", "*.whl")):
        with zipfile.ZipFile(wheel) as archive:
            if name in archive.namelist() and archive.read(name) == read(path):
                return True
    return False


def dynamic_section(file):
    # type: (BinaryIO) -> List[Tuple[int, str]]
    """The entries of an ELF file that name libraries and folders."""
    header = file.read(64)
    if header[:4] != b"\x7fELF":
        return []
    order = "<" if header[5] == 1 else ">"
    layouts = ("32xQ14xHH", "I4xQQ8xQ", "qQ") if header[4] == 2 else ("28xI10xHH", "III4xI", "iI")
    table, segment, entry = (struct.Struct(order + layout) for layout in layouts)

    def read_at(offset, size):
        # type: (int, int) -> bytes
        file.seek(offset)
        return file.read(min(size, 1 << 20))

    start, size, count = table.unpack_from(header)
    segments = [segment.unpack(read_at(start + i * size, segment.size)) for i in range(count)]
    entries = [
        e for kind, at, _, length in segments if kind == PT_DYNAMIC for e in entry.iter_unpack(read_at(at, length))
    ]
    entries = entries[: [tag for tag, _ in entries + [(0, 0)]].index(0)]
    address = dict(entries).get(DT_STRTAB, -1)
    strings = [
        at + address - base for kind, at, base, length in segments if kind == PT_LOAD and 0 <= address - base < length
    ]
    wanted = [(tag, value) for tag, value in entries if strings and tag in (DT_NEEDED, DT_RPATH, DT_RUNPATH)]
    return [(tag, os.fsdecode(read_at(strings[0] + value, 4096).partition(b"\0")[0])) for tag, value in wanted]


def is_on_system(library):
    # type: (str) -> bool
    folders = os.environ.get("LD_LIBRARY_PATH", "").split(":") + [os.path.join(sys.base_prefix, "lib")] + SYSTEM_FOLDERS
    is_cached = b"/" + os.fsencode(library) + b"\0" in read("/etc/ld.so.cache")
    return is_cached or any(os.path.exists(os.path.join(folder, library)) for folder in folders if folder)


def unresolved(path, inherited, seen):
    # type: (str, List[str], Set[str]) -> Set[str]
    """The libraries that a file needs, directly or through those that come with it, and the loader would not find."""
    if path in seen:
        return set()
    seen.add(path)
    try:
        with open(path, "rb") as file:
            entries = dynamic_section(file)
    except (OSError, ValueError, IndexError, OverflowError, struct.error):
        return set()
    origin = os.path.dirname(path)
    runpath = ":".join(text for tag, text in entries if tag != DT_NEEDED).replace("${ORIGIN}", "$ORIGIN")
    own = [folder.replace("$ORIGIN", origin) for folder in runpath.split(":") if folder] + inherited
    missing = set()
    for name in (text for tag, text in entries if tag == DT_NEEDED):
        name = name.replace("$ORIGIN", origin)
        beside = [os.path.join(folder, name) for folder in own if os.path.exists(os.path.join(folder, name))]
        if beside:
            missing |= unresolved(os.path.realpath(beside[0]), own, seen)
        elif not is_on_system(name):
            missing.add(name)
    return missing


def examine(record, request):
    # type: (str, Dict[str, Any]) -> Optional[Dict[str, Any]]
    """This process's share of one distribution's files."""
    rows = [row for row in csv.reader(read(record).decode("utf-8", "replace").splitlines()) if len(row) > 1]
    if not rows:
        return None
    site = os.path.dirname(os.path.dirname(record))
    files, needs, libraries = [], [], []
    seen = set()  # type: Set[str]
    for name, recorded, *_ in rows[request["share"] :: request["shares"]]:
        state = state_of(site, name, recorded, request["records"]) if recorded and not name.endswith(".pyc") else None
        if state:
            files.append({"file": name, "state": state})
        base = name.rpartition("/")[2]
        if ".so" in base and state != "missing":
            libraries.append(base)
            # Other libraries are plug-ins that may never be loaded, such as Qt's database drivers.
            if base.endswith(".so") and (not base.startswith("lib") or ".cpython-" in base or ".abi3." in base):
                needs += [{"file": name, "library": n} for n in sorted(unresolved(os.path.join(site, name), [], seen))]
    return {"files": files, "needs": needs, "libraries": libraries}


def main(request):
    # type: (Dict[str, Any]) -> None
    answer = [examine(record, request) for record in request["records"]]
    sys.stdout.write("\n" + request["mark"] + json.dumps(answer) + "\n")
