"""Builds small conda packages from the JSON on standard input into a folder, and prints their records as JSON."""

from __future__ import annotations

import hashlib
import io
import json
import sys
import tarfile
from pathlib import Path
from typing import Any


def build(folder: Path, spec: dict[str, Any]) -> dict[str, Any]:
    """`files` gives each file's text, and `copies` the file on this machine that it is a copy of."""
    files = {path: text.encode() for path, text in spec.pop("files", {}).items()}
    files.update({path: Path(source).read_bytes() for path, source in spec.pop("copies", {}).items()})
    paths = [
        {"_path": path, "path_type": "hardlink", "sha256": hashlib.sha256(data).hexdigest(), "size_in_bytes": len(data)}
        for path, data in files.items()
    ]
    info = {
        "info/index.json": json.dumps(spec),
        "info/files": "\n".join(files),
        "info/paths.json": json.dumps({"paths": paths, "paths_version": 1}),
    }
    archive = folder / "{name}-{version}-{build}.tar.bz2".format(**spec)
    with tarfile.open(archive, "w:bz2") as tar:
        for path, data in {**{name: text.encode() for name, text in info.items()}, **files}.items():
            entry = tarfile.TarInfo(path)
            entry.size, entry.mode = len(data), 0o755
            tar.addfile(entry, io.BytesIO(data))
    content = archive.read_bytes()
    digests = {name: hashlib.new(name, content).hexdigest() for name in ("md5", "sha256")}
    return {**spec, **digests, "fn": archive.name, "size": len(content)}


if __name__ == "__main__":
    json.dump([build(Path(sys.argv[1]), spec) for spec in json.load(sys.stdin)], sys.stdout)
