"""Brings the hold to the programs that install for the job, also to those that the job installs later.

A Python gets it through a .pth file, which does nothing without the job's variable. uv gets a stand-in on PATH.
"""

import atexit
import contextlib
import glob
import os
import shlex
import shutil
import site
import subprocess
import sys

import pyguard_hold as hold

MYPY = False
if MYPY:
    from typing import Any, Dict, Iterable, List, Mapping, Optional

STARTUP_FILE = "pyguard-hold.pth"
SCRIPT = os.path.join(hold.FOLDER, "pyguard_hold.py")
STAND_INS = os.path.join(hold.FOLDER, "bin")
SITE_FOLDERS = ("lib/python3*/site-packages", "lib/pypy3*/site-packages", "Lib/site-packages")
PROGRAMS = ("pip", "pipx", "virtualenv", "conda", *hold.RUNNERS, *hold.LOCKERS)


def place_in(folder):
    # type: (str) -> bool
    """Whether the folder has the file now."""
    with contextlib.suppress(OSError):
        if not os.path.exists(os.path.join(folder, STARTUP_FILE)):
            shutil.copyfile(os.path.join(hold.FOLDER, STARTUP_FILE), os.path.join(folder, STARTUP_FILE))
        return True
    return False


def reach_environment(prefix):
    # type: (str) -> None
    """An environment with no installer and no runner in it is not touched."""
    scripts = os.path.join(prefix, "Scripts" if os.name == "nt" else "bin")
    if not os.path.isdir(scripts) or not {hold.program_name(name) for name in os.listdir(scripts)} & {*PROGRAMS, "uv"}:
        return
    for pattern in SITE_FOLDERS:
        for folder in glob.glob(os.path.join(glob.escape(prefix), pattern)):
            place_in(folder)


def real_program(name):
    # type: (str) -> Optional[str]
    folders = [
        folder
        for folder in os.get_exec_path()
        if not os.path.basename(os.path.dirname(folder)).startswith("pyguard-hold-")
    ]
    return shutil.which(
        os.path.basename(name) if os.path.dirname(name) == STAND_INS else name, path=os.pathsep.join(folders)
    )


def reach_program(name):
    # type: (str) -> None
    """pipx and `uv tool` link a tool's script from its own environment."""
    path = real_program(name) or shutil.which(name, path=os.path.expanduser("~/.local/bin"))
    if path:
        # An environment's Python is itself a link, which leads out of the environment.
        for script in {os.path.abspath(path), os.path.realpath(path)}:
            reach_environment(os.path.dirname(os.path.dirname(script)))


def reach_programs(environments=()):
    # type: (Iterable[str]) -> None
    """Called after each install, which may have brought another installer."""
    with contextlib.suppress(Exception):
        for prefix in environments:
            reach_environment(prefix)
        for name in PROGRAMS:
            reach_program(name)
        has_conda_pins = any(held["conda"] for held in hold.load("pyguard_scope").holds_for([]))
        for name in ("uv", "uvx", *(("mamba", "micromamba") if has_conda_pins else ())):
            # A stand-in for a program that is not there would keep the job from installing it.
            if real_program(name) and not glob.glob(
                os.path.join(glob.escape(STAND_INS), name + (".exe" * (os.name == "nt")))
            ):
                write_stand_in(name)


def write_stand_in(name):
    # type: (str) -> None
    python = os.path.realpath(getattr(sys, "_base_executable", sys.executable))
    if os.name == "nt":
        # A .cmd file would read the `>` of a requirement as a redirection, so this takes one of pip's launchers.
        scripts = __import__("pip._vendor.distlib.scripts", fromlist=["ScriptMaker"])
        maker = scripts.ScriptMaker(None, STAND_INS)
        maker.executable, maker.variants = f'"{python}" -I -S', {""}
        lines = ["import runpy, sys", f"sys.argv[1:1] = [{name!r}]", f"runpy.run_path({SCRIPT!r}, None, '__main__')"]
        maker.script_template = "\n".join(lines).replace("%", "%%")
        maker.make(f"{name} = unused:unused")
        return
    path = os.path.join(STAND_INS, name)
    with open(path, "w", encoding="utf-8") as file:
        # The job may delete the environment whose Python this is.
        file.write("#!/bin/sh\n")
        for each in map(shlex.quote, (python, "/usr/bin/python3")):
            file.write(f'[ -x {each} ] && exec {each} -I -S {shlex.quote(SCRIPT)} {name} "$@"\n')
        file.write(f'exec {shlex.quote(real_program(name) or name)} "$@"\n')
    os.chmod(path, 0o755)


def reach_job(environments):
    # type: (List[str]) -> None
    """Runs once, in the job's own Python. Where that may not be written to, the user's folder serves."""
    if not any(place_in(folder) for folder in site.getsitepackages() if folder.endswith("-packages")):
        os.makedirs(site.getusersitepackages(), exist_ok=True)
        place_in(site.getusersitepackages())
    # The job may make further environments with any of these.
    for name in ("python", "python3"):
        reach_program(name)
    reach_programs([sys.base_prefix, *environments])


def variables_for_tool(command, variables):
    # type: (List[str], Mapping[str, str]) -> Dict[str, str]
    """Where uv is about to make a runner's environment, that gets the hold through PYTHONPATH, and takes it off."""
    name, *words = hold.program_of(command)
    operands = hold.load("pyguard_scope").Arguments(words, stops_at=3).operands
    verb = ["tool", "run", *operands] if name == "uvx" else operands
    first = verb[verb.index("run") + 1 :][:1] if name in ("uv", "uvx") and "run" in verb[:2] else []
    if not first or hold.program_of(words[words.index(first[0]) :])[0] not in (*hold.RUNNERS, *hold.LOCKERS, "pip"):
        return dict(variables)
    return dict(variables, PYTHONPATH=os.pathsep.join(filter(None, [hold.FOLDER, variables.get("PYTHONPATH")])))


def inside_program(name, arguments):
    # type: (str, List[str]) -> None
    if name in ("venv", "virtualenv"):
        if hold.INSIDE_A_TOOL not in os.environ:
            atexit.register(reach_programs, [word for word in arguments if not word.startswith("-")])
        return
    follow_commands(is_runner=name != "pipx")
    atexit.register(reach_programs)


def follow_commands(is_runner):
    # type: (bool) -> None
    """A runner starts its installers in isolation, so each is started through the stand-in."""
    popen = subprocess.Popen  # type: Any
    start, execute = popen.__init__, os.execvpe

    def start_held(self, args, *others, **options):
        # type: (Any, Any, *Any, **Any) -> None
        with contextlib.suppress(Exception):
            command = [os.fspath(word) for word in args] if isinstance(args, (list, tuple)) else [""]
            name, *words = hold.program_of(command)
            if name in (*hold.RUNNERS, *hold.LOCKERS):
                reach_program(command[0])
                if options.get("env") is not None:
                    options["env"] = {**options["env"], hold.HOLD_VARIABLE: hold.FOLDER}
            if name == "uv" and options.get("env") is not None:
                options["env"] = variables_for_tool(command, options["env"])
            is_install = name in ("pip", "uv") and {"install", "sync"} & set(words)
            if is_install and not options.get("shell") and not options.get("executable"):
                args = [sys.executable, "-I", "-S", SCRIPT, "--runner" if is_runner else "--pipx", *command]
        start(self, args, *others, **options)

    def execute_held(file, args, env):
        # type: (Any, Any, Any) -> Any
        with contextlib.suppress(Exception):
            if hold.program_name(str(file)) in (*hold.RUNNERS, *hold.LOCKERS):
                reach_program(str(file))
            # pipx leaves the work to a uv beside it.
            env = variables_for_tool([os.fspath(word) for word in args], env)
            if not is_runner and hold.program_name(str(file)) == "uv":
                args = hold.load("pyguard_tools").with_held_tool([os.fspath(word) for word in args])
        return execute(file, args, env)

    popen.__init__ = start_held
    os.execvpe = execute_held
