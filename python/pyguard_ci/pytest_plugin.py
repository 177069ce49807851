"""Adds --pyguard to pytest. Every run of pytest imports this, so all else is loaded only with the flag."""

import os

import pytest


def pytest_addoption(parser: "pytest.Parser") -> None:
    parser.getgroup("pyguard").addoption(
        "--pyguard",
        action="store_true",
        help="Check the environment before the first test, and name suspects when tests fail.",
    )


def pytest_configure(config: "pytest.Config") -> None:
    # xdist's workers leave the check to the process that started them.
    is_worker = hasattr(config, "workerinput")
    if config.getoption("pyguard") and not is_worker and not os.environ.get("PYGUARD_RUNS_THE_TESTS"):
        from pyguard_ci.pytest_check import EnvironmentCheck

        config.pluginmanager.register(EnvironmentCheck(config), "pyguard-check")
