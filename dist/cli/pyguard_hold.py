"""Applies the hold to the installs of a job that concern the project, and to no others.

The job's variables bind every install. This narrows that wherever it gets to see an installer start: in pip itself,
through sitecustomize.py; in tox and its like; and as a script, in place of `uv`. An install that fails under the hold
is repeated without it.
"""

import os
import sys

MYPY = False
if MYPY:
    from typing import Any, Dict, List, Mapping, Optional

FOLDER = globals().get("FOLDER") or os.path.dirname(os.path.abspath(__file__))  # type: str
CEILINGS = "pyguard-ceilings.txt"
# Set for an installer, once it has been decided whether the hold applies to it.
DECIDED = "PYGUARD_HOLD_DECIDED"
PROJECT_FLAGS = ("-r", "--requirement", "-e", "--editable", "--group")
VALUED_FLAGS = (
    "-p --python -t --target --prefix --root -c --constraint -i --index-url --extra-index-url --index --default-index "
    "-f --find-links --cache-dir --log --report"
)


def read(*path):
    # type: (*str) -> str
    try:
        with open(os.path.join(FOLDER, *path), encoding="utf-8") as file:
            return file.read()
    except OSError:
        return ""


def stem(word):
    # type: (str) -> str
    return os.path.basename(word).partition(".")[0].lower()


def install_arguments(command):
    # type: (List[str]) -> Optional[List[str]]
    """What follows `install` in a command of pip or of `uv pip`."""
    verbs = [index for index, word in enumerate(command) if word in ("install", "sync")]
    if not verbs or "run" in command[: verbs[0]]:
        return None
    is_pip = any(stem(word) in ("pip", "pip3", "__pip-runner__") for word in command[: verbs[0]])
    return command[verbs[0] + 1 :] if is_pip else None


def concerns_project(arguments, ceilings):
    # type: (List[str], str) -> bool
    """Whether it installs a file of requirements, a folder or a held package. A tool of another name is left alone."""
    import re

    held = set(re.findall(r"(?m)^[\w.-]+", ceilings))
    for before, word in zip(["", *arguments], arguments):
        if word.startswith(PROJECT_FLAGS):
            return True
        if word.startswith("-") or before in VALUED_FLAGS.split():
            continue
        name = re.sub(r"[-_.]+", "-", re.split(r"[^\w.-]", word)[0]).lower()
        if name in held or word.startswith(".") or os.path.exists(word.partition("[")[0]):
            return True
    return False


def without_hold(variables):
    # type: (Mapping[str, str]) -> Dict[str, str]
    result = dict(variables)
    for name, separator in (("PIP_CONSTRAINT", " "), ("UV_CONSTRAINT", " "), ("XDG_CONFIG_DIRS", ":")):
        entries = result.pop(name, "").split(separator)
        kept = [entry for entry in entries if entry and os.path.basename(FOLDER) not in entry]
        result.update({name: separator.join(kept)} if kept else {})
    return result


def baseline_for(variables):
    # type: (Mapping[str, str]) -> Optional[str]
    """The folder of the ceilings for the environment that is being filled. Hidden ones, such as .pkg, only build."""
    name = os.path.basename(variables.get("VIRTUAL_ENV", ""))
    if variables.get("TOX_ENV_NAME", "").startswith("."):
        return None
    own = os.path.join("environments", name)
    return own if name and read(own, CEILINGS) else ""


def try_held(command, arguments, variables):
    # type: (List[str], List[str], Mapping[str, str]) -> Optional[int]
    """The exit code of the install under the hold. None where it is still to be made, without the hold."""
    import pathlib
    import subprocess

    baseline = baseline_for(variables)
    ceilings = "" if baseline is None else read(baseline, CEILINGS)
    if not ceilings or not concerns_project(arguments, ceilings):
        return None
    file = pathlib.Path(FOLDER, baseline or "", CEILINGS)
    held = dict(without_hold(variables), **{DECIDED: "1"})
    for name in ("PIP_CONSTRAINT", "UV_CONSTRAINT"):
        held[name] = " ".join([*held.get(name, "").split(), file.as_uri() if " " in str(file) else str(file)])
    # This lets the module see the pip that installs a build's requirements.
    held["PYTHONPATH"] = os.pathsep.join(filter(None, [FOLDER, held.get("PYTHONPATH")]))
    status = subprocess.call(command, env=held, close_fds=False)
    # What came through a pipe cannot be read a second time.
    if status <= 0 or any(word == "-" or word.startswith("/dev/") for word in arguments):
        return status
    sys.stderr.write("PyGuard: this install failed at the baseline's versions, so it runs again without the hold.\n")
    sys.stderr.flush()
    return None


def inside_pip(command, arguments):
    # type: (List[str], List[str]) -> None
    is_for_a_build = "--prefix" in arguments and "--ignore-installed" in arguments
    if DECIDED in os.environ and not is_for_a_build:
        return
    status = None if is_for_a_build else try_held([sys.executable, *command[1:]], arguments, os.environ)
    if status is not None:
        os._exit(status)
    free = without_hold(os.environ)
    os.environ.clear()
    os.environ.update(free, **{DECIDED: "1"})


def inside_runner():
    # type: () -> None
    """A runner starts its installers in isolation, so each is started through this file."""
    import subprocess

    popen = subprocess.Popen  # type: Any
    start = popen.__init__

    def start_held(self, args, *others, **options):
        # type: (Any, Any, *Any, **Any) -> None
        command = [str(word) for word in args] if isinstance(args, (list, tuple)) else []
        if install_arguments(command) is not None and not options.get("shell"):
            args = [sys.executable, "-I", os.path.join(FOLDER, "pyguard_hold.py"), *command]
        start(self, args, *others, **options)

    popen.__init__ = start_held


def start():
    # type: () -> None
    """Called at the start of every Python of the job."""
    command = list(getattr(sys, "orig_argv", []))
    if not command and os.path.exists("/proc/self/cmdline"):
        with open("/proc/self/cmdline", "rb") as file:
            command = [os.fsdecode(word) for word in file.read().split(b"\0")[:-1]]
    arguments = install_arguments(command)
    if arguments is not None and "-c" not in command[1:2]:
        inside_pip(command, arguments)
    elif any(stem(word).replace("noxfile", "nox") in read("runners.txt").split() for word in command[1:3]):
        inside_runner()


def main(command):
    # type: (List[str]) -> int
    import shutil
    import subprocess

    variables = dict(os.environ)
    folders = [folder for folder in os.get_exec_path() if os.path.dirname(folder) != FOLDER]
    command[0] = shutil.which(command[0], path=os.pathsep.join(folders)) or command[0]
    arguments = install_arguments(command)
    if arguments is not None and DECIDED not in variables:
        status = try_held(command, arguments, variables)
        if status is not None:
            return status
        variables = dict(without_hold(variables), **{DECIDED: "1"})
    if os.name == "nt":
        return subprocess.call(command, env=variables)
    os.execvpe(command[0], command, variables)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
