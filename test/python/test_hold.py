import os
import pathlib

import pytest


@pytest.mark.parametrize(
    ("command", "program"),
    [
        ("python3.12 -Im pip install", "pip install"),
        ("python -W ignore -X dev -mpip install", "pip install"),
        ("python /venv/bin/pip3.12 install", "pip install"),
        ("python.exe /pip/__pip-runner__.py install", "pip install"),
        ("python -u noxfile.py", "nox"),
        ("python -c pip install", ""),
        ("python script.py -m pip", "script -m pip"),
        ("/bin/uv pip install", "uv pip install"),
    ],
)
def test_the_program_of_a_command(hold, command, program):
    assert " ".join(hold.program_of(command.split())) == program


def is_held(hold, words, prefix, variables=(), **options):
    scope = hold.load("pyguard_scope")
    return bool(scope.pins_for(scope.Arguments(words.split()), os.path.abspath(prefix), dict(variables), **options))


@pytest.fixture(autouse=True)
def files(hold):
    texts = {"all.txt": "Lib>=1", "lint.txt": "ruff", "hashed.txt": "lib==1 --hash=sha256:0", "clone/.git/HEAD": ""}
    for name, text in texts.items():
        pathlib.Path(name).parent.mkdir(parents=True, exist_ok=True)
        pathlib.Path(name).write_text(text)


@pytest.mark.parametrize(
    ("words", "prefix"),
    [
        ("-r all.txt", "/opt/python"),
        ("-rall.txt", ".venv"),
        ("-U LIB[extra]", "venv"),
        ("--group test", ".venv"),
        ("-e .[test]", "/elsewhere/env"),
        ("--requirement=all.txt", "/elsewhere/env"),
    ],
)
def test_an_install_for_the_tests_is_held(hold, words, prefix):
    assert is_held(hold, words, prefix)


@pytest.mark.parametrize(
    ("words", "prefix"),
    [
        ("-U pip build", "/opt/python"),
        ("--index-url lib tool", ".venv"),
        ("--target vendor lib", ".venv"),
        ("--require-hashes -r all.txt", ".venv"),
        ("-r hashed.txt", ".venv"),
        ("-r - lib", ".venv"),
        ("-r /dev/fd/63 lib", ".venv"),
        ("lib", "/elsewhere/env"),
        ("-r lint.txt", ".lint"),
        ("./clone lib", "clone/env"),
    ],
)
def test_any_other_install_is_not(hold, words, prefix):
    assert not is_held(hold, words, prefix)


def test_a_tool_may_install_into_the_jobs_environment_but_its_own_is_left_alone(hold):
    inside = {hold.INSIDE_A_TOOL: "1"}
    assert is_held(hold, "-r all.txt", ".venv", inside)
    assert not is_held(hold, "-r all.txt", "/elsewhere/env", inside)


@pytest.mark.parametrize(
    ("name", "expected"), [("py312", True), ("hatch-test.py3.12", True), (".pkg", False), ("hatch-build", False)]
)
def test_only_a_runners_test_environments_are_held(hold, name, expected):
    assert is_held(hold, "lib", f".tox/{name}", {"TOX_ENV_NAME": name}, is_from_runner=True) == expected


@pytest.mark.parametrize(
    ("output", "errors", "names"),
    [
        (b"The conflict is caused by:\n    The user requested (constraint) lib==1.0\n", b"", ["lib"]),
        (b"", b"Because you require lib>=2 and Lib{sys_platform == 'linux'}==1.0, it fails.", ["lib"]),
        (b"", b"ERROR: No matching distribution found for other", ["other"]),
        (b"Collecting lib==1.0\n", b"error: other==2.01 does not build", []),
    ],
)
def test_the_pins_that_an_installer_blames(hold, output, errors, names):
    pins = {("lib", ""): "1.0", ("other", ""): "2.0"}
    assert hold.load("pyguard_installs").names_in_the_way(pins, output, errors) == names


def test_an_error_of_the_hold_leaves_the_command_to_run_without_it(hold, capsys):
    pathlib.Path(hold.FOLDER, "holds/0.json").write_text("{")
    assert hold.load("pyguard_installs").run_if_held(["pip", "install", "lib"]) is None
    assert "runs without the hold" in capsys.readouterr().err
