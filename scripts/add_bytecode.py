"""Adds compiled bytecode to wheels: python add_bytecode.py WHEEL…

Hundreds of tests install pytest or pip into a new environment and start it once. Most of that start is compiling.
"""

import base64
import hashlib
import importlib.util
import marshal
import pathlib
import sys
import zipfile

# The bytecode is checked against the hash of its source, since an installer does not keep a file's time.
CHECKED_BY_HASH = (0b11).to_bytes(4, "little")
NEVER_IMPORTED = ("pygments/lexers/", "pygments/styles/")
IMPORTED_ALL_THE_SAME = ("/__init__.py", "/_mapping.py", "/python.py", "/diff.py")


def compiled(name: str, source: bytes) -> bytes:
    code = compile(source, name, "exec", dont_inherit=True)
    return importlib.util.MAGIC_NUMBER + CHECKED_BY_HASH + importlib.util.source_hash(source) + marshal.dumps(code)


def add_bytecode(wheel: pathlib.Path) -> None:
    with zipfile.ZipFile(wheel) as archive:
        files = {name: archive.read(name) for name in archive.namelist() if "__pycache__" not in name}
    record = next(name for name in files if name.endswith(".dist-info/RECORD") and name.count("/") == 1)
    for name in [name for name in files if name.endswith(".py")]:
        if name.startswith(NEVER_IMPORTED) and not name.endswith(IMPORTED_ALL_THE_SAME):
            continue
        path = pathlib.Path(importlib.util.cache_from_source(name)).as_posix()
        files[path] = compiled(name, files[name])
        digest = base64.urlsafe_b64encode(hashlib.sha256(files[path]).digest()).decode().rstrip("=")
        files[record] += f"{path},sha256={digest},{len(files[path])}\n".encode()
    with zipfile.ZipFile(wheel, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)


for argument in sys.argv[1:]:
    add_bytecode(pathlib.Path(argument))
