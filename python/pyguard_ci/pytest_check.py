"""What `pytest --pyguard` does: a check before the first test, and the suspects after a failure."""

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, Dict, List, Sequence

import pytest

from pyguard_ci import HERE, find_node

Finding = Dict[str, Any]
MOST_SUSPECTS = 10


def find_project(config: "pytest.Config") -> Path:
    """The nearest folder with a baseline, from where pytest was started. Without one, pytest's own root."""
    start = config.invocation_params.dir
    return next((folder for folder in (start, *start.parents) if (folder / ".pyguard").is_dir()), config.rootpath)


def rank_suspects(findings: Sequence[Finding], failures: str) -> List[Finding]:
    """The packages that moved: first those that the failures name, then those that such a package requires."""
    words = {word.lower().replace("_", "-") for word in re.findall(r"[A-Za-z]\w*", failures)}

    def distance(finding: Finding) -> int:
        if finding["subject"] in words:
            return 0
        return 1 if words.intersection(finding.get("via", [])) else 2

    moved = [item for item in findings if item["section"] == "packages" and item["rule"].startswith("package-")]
    return sorted(moved, key=distance)


class EnvironmentCheck:
    def __init__(self, config: "pytest.Config") -> None:
        self.config = config
        self.project = os.path.relpath(find_project(config), config.invocation_params.dir)
        self.flags = [] if self.project == "." or "PYGUARD_PROJECT" in os.environ else ["--project", self.project]
        self.report: Dict[str, Any] = {}
        self.text = ""

    @pytest.hookimpl(tryfirst=True)
    def pytest_sessionstart(self) -> None:
        # The tests are about to run here, so the check must not run them too.
        variables = {name: value for name, value in os.environ.items() if not name.startswith("PYGUARD_TEST")}
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "report.json")
            command = [find_node(), os.path.join(HERE, "cli", "index.js"), "check", *self.flags]
            command += ["--python", sys.executable, "--comment", "never", "--report", f"json={file}"]
            result = subprocess.run(command, env=variables, capture_output=True, encoding="utf-8", check=False)
            if not file.exists():
                # The tests still run. A check that could not be made fails the session at its end.
                self.report = {"passed": False, "severity": "major", "findings": []}
                self.text = result.stderr.strip()
                return
            self.report = json.loads(file.read_text(encoding="utf-8"))
        self.text = result.stdout.strip()

    def pytest_report_header(self) -> str:
        return self.text.partition("\n")[0]

    def pytest_sessionfinish(self, session: "pytest.Session") -> None:
        if not self.report["passed"] and session.exitstatus == pytest.ExitCode.OK:
            session.exitstatus = pytest.ExitCode.TESTS_FAILED

    def pytest_terminal_summary(self, terminalreporter: "pytest.TerminalReporter") -> None:
        failed = [*terminalreporter.stats.get("failed", []), *terminalreporter.stats.get("error", [])]
        failures = "\n".join(str(report.longrepr) for report in failed)
        suspects = rank_suspects(self.report["findings"], failures) if failed else []
        # When only the suspects fail the check, their list says it all.
        is_told = suspects and all(item in suspects or item["severity"] == "info" for item in self.report["findings"])
        lines = [] if is_told or self.report["severity"] in ("none", "info") else self.text.splitlines()
        if suspects:
            lines += [*([""] if lines else []), *self.describe(suspects)]
        if lines:
            terminalreporter.section("PyGuard")
        for line in lines:
            terminalreporter.line(line)

    def describe(self, suspects: Sequence[Finding]) -> List[str]:
        tests = ["pytest", *(word for word in self.config.invocation_params.args if word != "--pyguard")]
        is_active = os.environ.get("VIRTUAL_ENV") == sys.prefix
        python = [] if is_active else ["--python", sys.executable]
        more = len(suspects) - MOST_SUSPECTS
        return [
            "These packages have moved since the baseline, the likeliest suspect first:",
            *(f"  {item['message']}" for item in suspects[:MOST_SUSPECTS]),
            *([f"  ... and {more} more."] if more > 0 else []),
            "To find out whether one of them is to blame, run:",
            "  " + shlex.join(["pyguard", "bisect", *self.flags, *python, "--", "python", "-m", *tests]),
        ]
