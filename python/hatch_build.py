"""Puts the bundled command line into the wheel and the source distribution."""

from pathlib import Path
from typing import Any, Dict

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class BundleHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: Dict[str, Any]) -> None:
        if Path(self.root, "pyguard_ci", "cli").is_dir():
            return  # A source distribution has it in place already.
        repository = Path(self.root).parent
        build_data["force_include"][str(repository / "dist" / "cli")] = "pyguard_ci/cli"
        build_data["force_include"][str(repository / "LICENSE")] = "pyguard_ci/LICENSE"
