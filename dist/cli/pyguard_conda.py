"""Runs an install of conda, mamba or micromamba under the baseline's builds. A pin that is in its way is let go."""

import os
import re
import subprocess
import sys

import pyguard_hold as hold

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Optional

scope = hold.load("pyguard_scope")
installs = hold.load("pyguard_installs")
OPTIONS_WITH_VALUE = frozenset(
    ("-n", "--name", "-p", "--prefix", "-c", "--channel", "-f", "--file", "-r", "--root-prefix", "--solver")
)
NOT_HELD_WITH = ("-h", "--help", "-d", "--dry-run", "--clone", "--revision", "--no-pin", "--platform", "--subdir")


def pins_for(arguments, is_chosen):
    # type: (Any, bool) -> Dict[str, str]
    """Unless the hold `is_chosen` for it, only for a file of the repository, or for a held package by its name."""
    files = arguments.values("-f", "--file")
    verb = " ".join(arguments.operands[: 2 if arguments.operands[:1] == ["env"] else 1])
    if verb not in ("create", "install", "env create", "env update") or arguments.values(*NOT_HELD_WITH):
        return {}
    files = files or (["environment.yml"] if verb.startswith("env") else [])
    holds = scope.holds_for([*files, os.getcwd()])
    pins = {name: spec for held in holds for name, spec in held["conda"].items()}
    is_of_project = any(os.path.isfile(file) and scope.is_of_repository(held, file) for file in files for held in holds)
    names = {re.split(r"[^\w.-]", word.rpartition("::")[2])[0] for word in arguments.operands} - {"python", "pip"}
    # A lock or an explicit list has its own builds.
    is_settled = any("lock" in os.path.basename(file) or "@EXPLICIT" in scope.read(file) for file in files)
    return pins if (is_chosen or is_of_project or names & set(pins)) and not is_settled else {}


def variables_with(pins):
    # type: (Dict[str, str]) -> Dict[str, str]
    # The `pip:` part of a file is installed by a Python that does not exist yet.
    python_path = os.pathsep.join(filter(None, [hold.FOLDER, os.environ.get("PYTHONPATH")]))
    variables = dict(os.environ, PYTHONPATH=python_path, **{hold.DECIDED: "1", hold.INSIDE_CONDA: "1"})
    for name, separator in (("MAMBA_PINNED_PACKAGES", ","), ("CONDA_PINNED_PACKAGES", "&")):
        variables[name] = separator.join(filter(None, [os.environ.get(name), *pins.values()]))
    return variables


def pins_that_fit(command, pins):
    # type: (List[str], Dict[str, str]) -> Dict[str, str]
    """Asks the solver alone, since a failed `create` can leave a folder over which a second one would trip."""
    for _ in range(installs.MOST_ATTEMPTS):
        answer = subprocess.run(
            # A quiet micromamba does not say what is in the way.
            [*(word for word in command if not installs.QUIET.match(word)), "--dry-run"],
            env=variables_with(pins),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        if answer.returncode == 0:
            return pins
        text = answer.stdout.decode("utf-8", "replace")
        # The whole list of pins comes before the explanation.
        explanation = re.split(r"Could not solve|UnsatisfiableError|ConflictError|PackagesNotFound", text, maxsplit=1)[
            1:
        ]
        named = re.findall(r"pin on ([\w.+-]+)", text) or re.findall(r"[\w.+-]+", "".join(explanation))
        names = sorted(set(named) & set(pins))
        if not names or "python" in names:
            break
        installs.say(f"this install does not work with the baseline's {', '.join(names)}, so that is not held.")
        pins = {name: spec for name, spec in pins.items() if name not in names}
    installs.say("this install does not resolve at the baseline's builds, so it runs without the hold.")
    return {}


def run_if_held(command, is_chosen):
    # type: (List[str], bool) -> Optional[int]
    """The exit code where the command has passed under the hold. None where it is to run without."""
    arguments = scope.Arguments(hold.program_of(command)[1:], with_value=OPTIONS_WITH_VALUE)
    if arguments.operands[:2] == ["shell", "hook"] and hold.program_name(command[0]) != "conda":
        return print_hook(command)
    pins = pins_for(arguments, is_chosen)
    # `env update` has no dry run, and can be repeated.
    if pins and arguments.operands[:2] != ["env", "update"]:
        pins = pins_that_fit(command, pins)
    if not pins:
        return None
    if subprocess.call(command, env=variables_with(pins)) == 0:
        return 0
    installs.say("this install failed at the baseline's builds, so it runs again without the hold.")
    return None


def print_hook(command):
    # type: (List[str]) -> int
    """The shell's function calls the program by its path, which must be that of the stand-in."""
    answer = subprocess.run(command, stdout=subprocess.PIPE)
    stand_in = os.fsencode(os.path.join(hold.FOLDER, "bin", os.path.basename(command[0])))
    sys.stdout.buffer.write(answer.stdout.replace(os.fsencode(os.path.realpath(command[0])), stand_in))
    return answer.returncode
