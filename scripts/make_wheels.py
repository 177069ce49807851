"""Writes small but real wheels for the demo and the tests, from a JSON list on standard input."""

import base64
import hashlib
import json
import re
import sys
import zipfile
from pathlib import Path
from typing import Any, Dict


def record_line(path: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    field = f'"{path}"' if "," in path else path
    return f"{field},sha256={digest},{len(content)}\n"


def write_wheel(folder: Path, spec: Dict[str, Any]) -> None:
    module = re.sub(r"[-_.]+", "_", spec["name"]).lower()
    info = f"{module}-{spec['version']}.dist-info"
    tag = spec.get("tag", "py3-none-any")
    requires = spec.get("requires", [])
    extras = sorted(set(re.findall(r"extra == ['\"](.+?)['\"]", " ".join(requires))))
    headers = [
        "Metadata-Version: 2.1",
        f"Name: {spec['name']}",
        f"Version: {spec['version']}",
        *spec.get("headers", []),
        *(f"Provides-Extra: {extra}" for extra in extras),
        *(f"Requires-Dist: {line}" for line in requires),
    ]
    texts = {
        f"{module}/__init__.py": spec.get("code", ""),
        **spec.get("files", {}),
        f"{info}/METADATA": "\n".join(headers) + "\n",
        f"{info}/WHEEL": f"Wheel-Version: 1.0\nGenerator: make_wheels\nRoot-Is-Purelib: true\nTag: {tag}\n",
    }
    if "script" in spec:
        texts[f"{info}/entry_points.txt"] = f"[console_scripts]\n{spec['script']} = {module}:main\n"
    files = {path: text.encode() for path, text in texts.items()}
    record = "".join(record_line(path, content) for path, content in files.items()) + f"{info}/RECORD,,\n"
    with zipfile.ZipFile(folder / f"{module}-{spec['version']}-{tag}.whl", "w") as archive:
        for path, content in {**files, f"{info}/RECORD": record.encode()}.items():
            archive.writestr(zipfile.ZipInfo(path), content)


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for spec in json.load(sys.stdin.buffer):
        write_wheel(folder, spec)


main(Path(sys.argv[1]))
