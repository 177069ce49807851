"""Which installs the hold is meant for, and at which versions. Where it cannot tell, an install is none of them."""

import glob
import json
import os
import re

import pyguard_hold as hold

MYPY = False
if MYPY:
    from typing import Any, Dict, FrozenSet, List, Mapping, Optional, Tuple

    # A held version, by the package's name and the marker of its baseline's Python.
    Pins = Dict[Tuple[str, str], str]

PROJECT_OPTIONS = ("-r", "--requirement", "--requirements", "-e", "--editable")
OPTIONS_WITH_VALUE = frozenset(
    """-r --requirement --requirements -e --editable -p --python -t --target --prefix --root -c --constraint
    --constraints -i --index-url --extra-index-url --index --default-index -f --find-links --cache-dir --log --report
    --group --only-group --no-group --extra --no-extra -w --with --with-requirements --with-editable --from --package
    --project --directory --env-file --config-file --color --resolution --prerelease --exclude-newer --index-strategy
    --override --overrides --build-constraint --build-constraints --no-binary --only-binary --upgrade-strategy -C
    --config-settings --config-setting --link-mode --trusted-host --proxy --retries --timeout --cert --progress-bar
    --root-user-action --use-feature --use-deprecated --prompt -P --upgrade-package --reinstall-package""".split()  # noqa: SIM905
)
# With these, nothing goes into the environment, or every version is pinned already.
NOT_HELD_WITH = ("-t", "--target", "--prefix", "--root", "--dry-run", "--require-hashes", "-h", "--help")
USUAL_ENVIRONMENT = re.compile(r"\.?(v|virtual)?env[-_.\d]*$")


class Arguments:
    """A command's options with their values, and its other words. With `stops_at`, it ends at that many of those."""

    def __init__(self, words, stops_at=None, with_value=OPTIONS_WITH_VALUE):
        # type: (List[str], Optional[int], FrozenSet[str]) -> None
        self.options = []  # type: List[Tuple[str, str]]
        self.operands = []  # type: List[str]
        self.rest = rest = list(words)
        while rest and len(self.operands) != stops_at:
            word = rest.pop(0)
            name, _, value = word.partition("=") if word.startswith("--") else (word[:2], "", word[2:])
            if word == "-" or not word.startswith("-"):
                self.operands.append(word)
            else:
                takes_next = name in with_value and not value and rest
                self.options.append((name, rest.pop(0) if takes_next else value))

    def values(self, *names):
        # type: (*str) -> List[str]
        return [value for name, value in self.options if name in names]


def normalize(name):
    # type: (str) -> str
    return re.sub(r"[-_.]+", "-", re.split(r"[^\w.-]", name.strip())[0]).lower()


def read(path):
    # type: (str) -> str
    if not os.path.isfile(path):
        return ""
    with open(path, encoding="utf-8", errors="replace") as file:
        return file.read(1 << 20)


def is_inside(folder, path):
    # type: (str, str) -> bool
    return os.path.normcase(os.path.join(os.path.realpath(path), "")).startswith(
        os.path.normcase(os.path.join(folder, ""))
    )


def is_of_repository(held, path):
    # type: (Any, str) -> bool
    """A clone below the repository, such as one of pre-commit's, belongs to someone else."""
    path = os.path.realpath(path)
    while is_inside(held["repository"], path) and path != held["repository"]:
        if os.path.isdir(os.path.join(path, ".git")):
            return False
        path = os.path.dirname(path)
    return is_inside(held["repository"], path)


def holds_for(paths):
    # type: (List[str]) -> List[Any]
    """The job's holds. Among several projects, only those of the nearest one that has one of these paths."""
    holds = [json.loads(read(file)) for file in sorted(glob.glob(os.path.join(glob.escape(hold.FOLDER), "holds", "*")))]
    for path in paths:
        projects = [held["project"] for held in holds if is_inside(held["project"], path)]
        if projects:
            return [held for held in holds if held["project"] == max(projects, key=len)]
    return holds


def pins_of(holds, runner_environment=None):
    # type: (List[Any], Optional[str]) -> Pins
    """An environment of a runner can have a baseline of its own."""
    baselines = [held["ofEnvironments"].get(runner_environment) or held["ofJob"] for held in holds]
    return {(name, each.get("marker", "")): version for each in baselines for name, version in each["versions"].items()}


def memory_of(prefix):
    # type: (str) -> str
    """The file that marks an environment as one for the tests. It names the packages that are no longer held there."""
    # An environment that is made anew in the same place starts afresh.
    settings = os.path.join(prefix, "pyvenv.cfg")
    made = os.stat(settings).st_mtime_ns if os.path.exists(settings) else 0
    return os.path.join(hold.FOLDER, "environments", re.sub(r"\W", "_", f"{os.path.realpath(prefix)}-{made}")[-200:])


def paths_in(arguments):
    # type: (Arguments) -> List[str]
    """The files and folders that an install names."""
    words = arguments.values(*PROJECT_OPTIONS) + [word for word in arguments.operands if re.search(r"[./\\]", word)]
    paths = [word.partition("[")[0] for word in words] + ["." for _ in arguments.values("--group")]
    return [path for path in paths if os.path.exists(path)]


def is_test_environment(prefix, arguments, holds, variables):
    # type: (str, Arguments, List[Any], Mapping[str, str]) -> bool
    parent, name = os.path.split(os.path.realpath(prefix))
    for held in holds:
        is_usual = parent in (held["project"], held["repository"]) and USUAL_ENVIRONMENT.match(name)
        if is_usual or os.path.realpath(prefix) in held["prefixes"] or os.path.exists(memory_of(prefix)):
            return True
    if hold.INSIDE_A_TOOL in variables or glob.glob(
        os.path.join(glob.escape(prefix), "lib", "*", "*", "pipx_shared.pth")
    ):
        return False
    # The job itself is putting the project, or some of its requirements, there.
    names = {name for name, _ in pins_of(holds)}
    own = [path for path in paths_in(arguments) if any(is_of_repository(held, path) for held in holds)]
    return any(not path.endswith((".txt", ".in")) or names_one_of(names, path) for path in own)


def names_one_of(names, requirements_file):
    # type: (Any, str) -> bool
    lines = read(requirements_file).splitlines()
    return any(normalize(line) in names or line.startswith(("-r", "-e", ".")) for line in lines)


def can_be_repeated(arguments):
    # type: (Arguments) -> bool
    """What comes through a pipe cannot be read for a second try, and a file with hashes has its own versions."""
    inputs = arguments.operands + [value for _, value in arguments.options]
    if any(
        word == "-" or (os.path.exists(word) and not os.path.isfile(word) and not os.path.isdir(word))
        for word in inputs
    ):
        return False
    return not any(word.startswith(("/dev/", "/proc/")) or "--hash=" in read(word) for word in inputs)


def pins_for(arguments, prefix, variables, is_from_runner=False):
    # type: (Arguments, str, Mapping[str, str], bool) -> Pins
    """The versions for an install into `prefix`. `arguments` has only what follows `install`."""
    if arguments.values(*NOT_HELD_WITH) or not can_be_repeated(arguments):
        return {}
    paths = paths_in(arguments)
    holds = holds_for([*paths, prefix, os.getcwd()])
    name = os.path.basename(prefix)
    if is_from_runner:
        # The runner's own environments, for building and for itself.
        is_internal = re.match(r"hatch-(?!test)|.*-build$", name) or variables.get("TOX_ENV_NAME", "").startswith(".")
        if is_internal:
            return {}
    elif not is_test_environment(prefix, arguments, holds, variables):
        return {}
    pins = pins_of(holds, name if is_from_runner else None)
    # A tool that is installed by its own name beside the project is no part of it.
    if not paths and not {normalize(word) for word in arguments.operands} & {name for name, _ in pins}:
        return {}
    released = read(memory_of(prefix)).split()
    return {key: version for key, version in pins.items() if key[0] not in released}
