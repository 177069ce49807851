"""Runs an install of pip or uv at the held versions. A version that is in its way is let go, so the hold fails nothing.

The versions go to the installer as an argument. Unlike a variable, that reaches no build and no other program.
"""

import contextlib
import os
import pathlib
import re
import shutil
import signal
import subprocess
import sys
import tempfile

import pyguard_hold as hold

MYPY = False
if MYPY:
    from typing import Any, Callable, Dict, List, Mapping, Optional, Tuple

    Pins = Dict[Tuple[str, str], str]

scope = hold.load("pyguard_scope")
MOST_ATTEMPTS = 5
QUIET = re.compile(r"-q+$|--quiet$")
# What `uv lock` must be told to come to the lock that `uv sync` or `uv run` would write.
LOCK_OPTIONS = re.compile(
    r"-[pif]$|--(python|(extra-)?index(-url|-strategy)?|default-index|find-links|no-index|offline|no-sources|prerelease"
    r"|exclude-newer|project|directory|config-file|no-config|cache-dir|no-cache)$"
)
NO_NEW_LOCK = ("--frozen", "--locked", "--check", "--no-project", "--no-sync", "--script", "--dry-run")


def say(text):
    # type: (str) -> None
    sys.stderr.write(f"PyGuard: {text}\n")
    sys.stderr.flush()


def attempt(command, shows_output):
    # type: (List[str], bool) -> Tuple[int, bytes, bytes]
    """The exit code, output and errors of a command. Its errors are kept back, since they may be the hold's doing."""
    lines = []
    with tempfile.TemporaryFile(dir=hold.FOLDER) as errors:
        variables = dict(os.environ, **{hold.DECIDED: "1"})
        with subprocess.Popen(command, env=variables, stdout=subprocess.PIPE, stderr=errors) as process:
            for line in process.stdout or []:
                lines.append(line)
                if shows_output:
                    sys.stdout.buffer.write(line)
                    sys.stdout.buffer.flush()
        errors.seek(0)
        return process.returncode, b"".join(lines), errors.read()


def names_in_the_way(pins, output, errors):
    # type: (Pins, bytes, bytes) -> List[str]
    """The held packages that an installer blames. pip explains a conflict on its standard output."""
    text = (output.partition(b"conflict is caused by")[2] + errors).decode("utf-8", "replace")
    text = re.sub(r"\x1b\[[\d;]*m", "", text)
    versions = re.findall(r"([\w.-]+)(?:\[[^\]]*\]|\{[^}]*\})?[=<]=([\w.!+-]*\w)", text)
    blamed = {(scope.normalize(name), version) for name, version in versions}
    missing = {scope.normalize(name) for name in re.findall(r"No matching distribution found for (\S+)", text)}
    return sorted({name for (name, _), version in pins.items() if (name, version) in blamed or name in missing})


def run_held(command_for, pins, shows_output=True):
    # type: (Callable[[Pins], List[str]], Pins, bool) -> Tuple[Optional[int], List[str]]
    """The exit code, or None where the command is still to run without the hold, and the packages let go."""
    released = []  # type: List[str]
    for _ in range(MOST_ATTEMPTS):
        status, output, errors = attempt(command_for(pins), shows_output)
        if status <= 0:
            sys.stderr.buffer.write(errors)
            sys.stderr.buffer.flush()
            return 128 - status if status else 0, released
        names = names_in_the_way(pins, output, errors)
        if not names:
            break
        releases = sorted({f"{name} {version}" for (name, _), version in pins.items() if name in names})
        say(f"this install does not work with the baseline's {', '.join(releases)}, so it runs again without that pin.")
        released += names
        pins = {key: version for key, version in pins.items() if key[0] not in names}
    say("this install failed at the baseline's versions, so it runs again without the hold.")
    return None, released


def requirement_lines(pins, arguments):
    # type: (Pins, Any) -> List[str]
    """Only an exact pin gets a release that has been yanked. A job for the lowest versions gets upper bounds."""
    resolution = (arguments.values("--resolution") or [os.environ.get("UV_RESOLUTION", "")])[-1]
    lines = []
    for (name, marker), version in pins.items():
        specifier = "<=" + version.partition("+")[0] if resolution.startswith("lowest") else "==" + version
        lines.append(name + specifier + (" ; " + marker if marker else ""))
    return lines


def constraint_options(pins, arguments, is_uv=True):
    # type: (Pins, Any, bool) -> List[str]
    file = pathlib.Path(hold.FOLDER, f"pins-{os.getpid()}.txt")
    file.write_text("\n".join(requirement_lines(pins, arguments)))
    # For uv, the argument takes the place of the job's variable, and a path is split at its spaces.
    is_replacing = is_uv and not arguments.values("-c", "--constraint")
    of_job = os.environ.get("UV_CONSTRAINT", "").split() if is_replacing else []
    return [f"--constraint={path}" for path in [*of_job, file.as_uri() if " " in str(file) else str(file)]]


def environment_of(name, command, arguments):
    # type: (str, List[str], Any) -> str
    """The folder of the environment that an installer is going to fill."""
    named = arguments.values("-p", "--python") or [os.environ.get("UV_PYTHON" if name == "uv" else "PIP_PYTHON", "")]
    python = named[-1] if os.path.exists(named[-1]) else ""
    if os.path.isdir(python):
        return os.path.abspath(python)
    if not python and name == "pip" and command[0] == sys.executable:
        return sys.prefix
    is_system = arguments.values("--system") or os.environ.get("UV_SYSTEM_PYTHON", "") not in ("", "0", "false")
    nearby = [str(folder / ".venv") for folder in pathlib.Path.cwd().joinpath("_").parents]
    for folder in [os.environ.get("VIRTUAL_ENV", ""), *nearby, os.environ.get("CONDA_PREFIX", "")]:
        if not python and not is_system and os.path.isdir(folder):
            return folder
    scripts = os.path.dirname(os.path.abspath(python or shutil.which("python") or shutil.which("python3") or ""))
    prefix = os.path.dirname(scripts) if os.path.basename(scripts) in ("bin", "Scripts") else scripts
    # A shim, as pyenv has them, leads to the Python that this stand-in runs on.
    return sys.prefix if os.path.basename(scripts) == "shims" else prefix


def hold_install(command, caller):
    # type: (List[str], str) -> Optional[int]
    """The exit code of `pip install` or `uv pip install` under the hold. None where it is to run without."""
    name, *words = hold.program_of(command)
    arguments = scope.Arguments(words)
    verb = arguments.operands[: 1 if name == "pip" else 2]
    if (
        verb not in (["install"], ["pip", "install"], ["pip", "sync"])
        or "--" in words
        or arguments.values("--directory")
    ):
        return None
    del arguments.operands[: len(verb)]
    prefix = environment_of(name, command, arguments)
    of_project = {} if caller == "--pipx" else scope.pins_for(arguments, prefix, os.environ, caller == "--runner")
    is_of_job = caller == "--pipx" or (not caller and hold.INSIDE_A_TOOL not in os.environ)
    of_tools = hold.load("pyguard_tools").pins_for_install(arguments, prefix) if is_of_job else {}
    held = {package for package, _ in of_project}
    pins = {**{key: version for key, version in of_tools.items() if key[0] not in held}, **of_project}
    if not pins:
        return None
    # A leg of a matrix asks for its own release, which a later install must not take back.
    asked = [word.partition("==") for word in arguments.operands]
    exact = {scope.normalize(package): version for package, _, version in asked if version and "*" not in version}
    others = {package for (package, _), version in pins.items() if exact.get(package, version) != version}
    # A quiet pip does not say what is in the way.
    is_quiet = name == "pip" and any(QUIET.match(word) for word in words)
    start = command[: len(command) - len(words)] + [word for word in words if not (is_quiet and QUIET.match(word))]

    def command_for(some):
        # type: (Pins) -> List[str]
        return start + constraint_options(some, arguments, name == "uv")

    status, released = run_held(command_for, {key: pins[key] for key in pins if key[0] not in others}, not is_quiet)
    if of_project:
        with open(scope.memory_of(prefix), "a") as memory:
            memory.write("".join(f"{package}\n" for package in [*others, *released]))
    return status


def write_held_lock(uv, arguments):
    # type: (List[str], Any) -> None
    """`uv sync` and `uv run` obey no constraints. Where they would write a lock, uv first writes it held."""
    start = pathlib.Path(*arguments.values("--directory")[-1:], *arguments.values("--project")[-1:], "_").resolve()
    projects = [folder for folder in start.parents if (folder / "pyproject.toml").is_file()]
    is_settled = arguments.values(*NO_NEW_LOCK, "-U", "--upgrade", "-h", "--help", "--resolution") or any(
        os.environ.get(name) for name in ("UV_FROZEN", "UV_LOCKED", "UV_NO_SYNC", "UV_RESOLUTION")
    )
    if is_settled or not projects or any((folder / "uv.lock").exists() for folder in projects):
        return
    holds = [held for held in scope.holds_for([str(projects[0])]) if scope.is_of_repository(held, str(projects[0]))]
    is_script = "# /// script" in "".join(scope.read(word) for word in arguments.operands[1:])
    if not holds or is_script or not re.search(r"(?m)^\[project\]", scope.read(str(projects[0] / "pyproject.toml"))):
        return
    options = [word for pair in arguments.options if LOCK_OPTIONS.match(pair[0]) for word in pair if word]

    def command_for(some):
        # type: (Pins) -> List[str]
        return [
            *uv,
            "lock",
            "--quiet",
            *options,
            *(f"--upgrade-package={line}" for line in requirement_lines(some, arguments)),
        ]

    run_held(command_for, scope.pins_of(holds))


def run_if_held(command, caller=""):
    # type: (List[str], str) -> Optional[int]
    """The exit code where the command has run under the hold. An error in here leaves it to run without."""
    try:
        name, *words = hold.program_of(command)
        arguments = scope.Arguments(words, stops_at=2)
        if name == "uv" and arguments.operands[:1] in (["sync"], ["run"], ["lock"]):
            write_held_lock(command[: len(command) - len(words)], arguments)
        status = None  # type: Optional[int]
        if name == "uv" and arguments.operands == ["tool", "install"]:
            status = hold.load("pyguard_tools").install_tool(command, scope.Arguments(words))
        elif name in hold.CONDA_PROGRAMS:
            status = hold.load("pyguard_conda").run_if_held(command, caller == "--back")
        elif name in ("pip", "uv"):
            status = hold_install(command, caller)
        return status
    except Exception as error:
        say(f"this command runs without the hold, after an error of PyGuard's own: {error!r}")
        return None


def inside_installer(command):
    # type: (List[str]) -> None
    """Called before pip, conda or `python -m uv` starts. It returns only where that is to run without the hold."""
    reach = hold.load("pyguard_reach")
    status = run_if_held(command)
    if status is not None:
        reach.reach_programs()
        os._exit(status)
    if "run" not in command:
        os.environ[hold.DECIDED] = "1"
    if "install" in command:
        __import__("atexit").register(reach.reach_programs)


def stand_in(arguments):
    # type: (List[str]) -> int
    """The first argument may name the caller, as `--runner` or `--pipx`, or be PyGuard's own `--back`."""
    caller = arguments[0] if arguments[0].startswith("--") else ""
    command = arguments[bool(caller) :]
    reach = hold.load("pyguard_reach")
    real = reach.real_program(command[0])
    if real is None:
        sys.stderr.write(f"{command[0]}: command not found\n")
        return 127
    command[0] = real
    if hold.is_off(os.environ):
        return replace_with(command, os.environ)
    status = run_if_held(command, caller)
    name, *words = hold.program_of(command)
    operands = scope.Arguments(words, stops_at=3).operands
    verb = ["tool", "run", *operands] if name == "uvx" else operands
    if status is None and name in hold.CONDA_PROGRAMS and not {"create", "install", "update"} & set(verb[:2]):
        return replace_with(command, os.environ)
    if status is None and "run" in verb[:2]:
        variables = reach.variables_for_tool(command, os.environ)
        with contextlib.suppress(Exception):
            command = hold.load("pyguard_tools").with_held_tool(command)
        return replace_with(command, variables)
    if status is None:
        status = subprocess.call(command, env=dict(os.environ, **{hold.DECIDED: "1"}), close_fds=False)
    if not caller and {"venv", "sync", "install"} & set(verb[:2]):
        reach.reach_programs([*verb[1:2], os.environ.get("UV_PROJECT_ENVIRONMENT", ".venv")])
    return status if status >= 0 else 128 - status


def replace_with(command, variables):
    # type: (List[str], Mapping[str, str]) -> int
    if os.name == "nt":
        # There, exec would let the parent go on at once.
        return subprocess.call(command, env=variables)
    # Python ignores these two, and a program would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    os.execve(command[0], command, variables)
