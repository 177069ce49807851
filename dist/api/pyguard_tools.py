"""Keeps a tool such as tox, and what it requires, at the versions with which the baseline was made."""

import glob
import os

import pyguard_hold as hold

MYPY = False
if MYPY:
    from typing import Any, Dict, Iterable, List, Optional, Tuple

    Pins = Dict[Tuple[str, str], str]

scope = hold.load("pyguard_scope")
installs = hold.load("pyguard_installs")


def pins_of(words):
    # type: (Iterable[str]) -> Pins
    """For the tools that these requirements name. One that asks for `@latest` gets that."""
    names = {scope.normalize(word) for word in words if not word.endswith("@latest")}
    tools = [tool for held in scope.holds_for([os.getcwd()]) for name, tool in held["tools"].items() if name in names]
    return {(name, tool.get("marker", "")): version for tool in tools for name, version in tool["versions"].items()}


def pins_for_install(arguments, prefix):
    # type: (Any, str) -> Pins
    """What the environment has already may be the project's, and stays as it is."""
    if arguments.values(*scope.NOT_HELD_WITH) or not scope.can_be_repeated(arguments):
        return {}
    lines = [line for path in arguments.values("-r", "--requirement") for line in scope.read(path).splitlines()]
    patterns = [
        os.path.join(glob.escape(prefix), site, "*.dist-info") for site in hold.load("pyguard_reach").SITE_FOLDERS
    ]
    present = {
        scope.normalize(os.path.basename(path).partition("-")[0]) for each in patterns for path in glob.glob(each)
    }
    named = {scope.normalize(word) for word in arguments.operands}
    pins = pins_of([*arguments.operands, *lines])
    return {key: version for key, version in pins.items() if key[0] not in present - named}


def install_tool(command, arguments):
    # type: (List[str], Any) -> Optional[int]
    """The exit code of `uv tool install` under the hold. None where it is to run without."""
    pins = pins_of(arguments.operands[2:])
    if not pins or "--" in command:
        return None
    status = installs.run_held(lambda some: [*command, *installs.constraint_options(some, arguments)], pins)[0]  # type: Optional[int]
    return status


def with_held_tool(command):
    # type: (List[str]) -> List[str]
    """`uvx` or `uv tool run` with the pins under which its environment can be made. The tool itself runs only once."""
    name, *words = hold.program_of(command)
    arguments = scope.Arguments(words, stops_at=1 if name == "uvx" else 3)
    is_launch = arguments.operands[:-1] == ([] if name == "uvx" else ["tool", "run"]) and name in ("uv", "uvx")
    pins = pins_of([*arguments.operands[-1:], *arguments.values("--from")]) if is_launch and arguments.operands else {}
    if not pins:
        return command
    start, tool = command[: -1 - len(arguments.rest)], arguments.operands[-1]
    # pipx ends the options so.
    start = start[:-1] if start[-1] == "--" else start
    source = [] if arguments.values("--from") else ["--from", tool.replace("@", "==")]

    def trial_for(some):
        # type: (Pins) -> List[str]
        return [*start, *installs.constraint_options(some, arguments), *source, "python", "-I", "-c", ""]

    status, released = installs.run_held(trial_for, pins)
    kept = {key: version for key, version in pins.items() if key[0] not in released}
    return command if status != 0 else [*start, *installs.constraint_options(kept, arguments), tool, *arguments.rest]
