"""Loads PyGuard's Python modules as a job does: in a Python of their own, from a folder that has their request."""

import json
import os
import pathlib
import shutil
import subprocess
import sys

import pytest

SOURCE = pathlib.Path(__file__).parents[2] / "src"
CLEAN = {name: value for name, value in os.environ.items() if not name.startswith(("PY", "VIRTUAL_ENV", "UV_"))}


def copy_modules(part, folder):
    folder.mkdir()
    for file in [SOURCE / "environment/python/sitecustomize.py", *(SOURCE / part / "python").glob("*.py")]:
        shutil.copy(file, folder)


class Observer:
    def __init__(self, tmp_path):
        self.project, self.folder = tmp_path, tmp_path / "observer"
        copy_modules("testing", self.folder)
        (self.folder / "events").mkdir()
        self.request()

    def request(self, is_hidden=False, **more):
        request = {"isHidden": is_hidden, "runnerModules": ["tox"], "runnerVariables": [], **more}
        (self.folder / "request.txt").write_text(repr(request))

    def run(self, code, observed=True, **variables):
        (self.project / "main.py").write_text(code)
        if observed:
            path = os.pathsep.join(filter(None, [str(self.folder), variables.get("PYTHONPATH")]))
            variables.update(PYTHONPATH=path, PYGUARD_RUN=str(self.folder))
        command = [sys.executable, "-X", "dev", "main.py"]
        done = subprocess.run(command, cwd=self.project, env={**CLEAN, **variables}, capture_output=True, text=True)
        return done.returncode, done.stdout, done.stderr

    def events(self, name):
        lines = [line for file in sorted((self.folder / "events").iterdir()) for line in file.read_text().splitlines()]
        return [event for event in map(json.loads, lines) if event["event"] == name]


@pytest.fixture
def observer(tmp_path):
    return Observer(tmp_path)


@pytest.fixture
def hold(tmp_path, monkeypatch):
    """The module pyguard_hold, in a job that holds `lib` at 1.0 for the project in the working folder."""
    folder, project = tmp_path / "pyguard-hold-test", tmp_path / "project"
    copy_modules("hold", folder)
    for path in (folder / "holds", folder / "environments", project):
        path.mkdir()
    held = {"project": str(project), "repository": str(project), "prefixes": ["/opt/python"], "ofEnvironments": {}}
    (folder / "holds/0.json").write_text(json.dumps({**held, "ofJob": {"versions": {"lib": "1.0"}}}))
    monkeypatch.chdir(project)
    monkeypatch.syspath_prepend(folder)
    yield __import__("pyguard_hold")
    for name in [name for name in sys.modules if name.startswith("pyguard_")]:
        del sys.modules[name]
