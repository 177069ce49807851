"""Has Poetry and PDM try the held version of each package first, where they resolve for a project without a lock.

Neither takes constraints. Their resolvers go on to the other versions by themselves, so this order fails nothing.
"""

import importlib
import os

import pyguard_hold as hold

MYPY = False
if MYPY:
    from typing import Any, Callable, List

scope = hold.load("pyguard_scope")


def prefer_held_versions(tool, words):
    # type: (str, List[str]) -> None
    arguments = scope.Arguments(words)
    folder = os.path.abspath((arguments.values("-C", "-P", "-p", "--directory", "--project") or ["."])[-1])
    holds = [held for held in scope.holds_for([folder]) if scope.is_of_repository(held, folder)]
    is_install = arguments.operands[:1] in (["install"], ["sync"], ["lock"])
    if not holds or not is_install or os.path.exists(os.path.join(folder, tool + ".lock")):
        return
    releases = {(name, version) for (name, _), version in scope.pins_of(holds).items()}

    def held_first(candidates, release_of):
        # type: (Any, Callable[[Any], Any]) -> List[Any]
        def is_other(candidate):
            # type: (Any) -> bool
            try:
                release = release_of(candidate)
                return (scope.normalize(release.name), str(release.version)) not in releases
            except (AttributeError, TypeError):
                return True

        return sorted(candidates, key=is_other)

    (order_for_poetry if tool == "poetry" else order_for_pdm)(held_first)


def order_for_poetry(held_first):
    # type: (Any) -> None
    provider = importlib.import_module("poetry.puzzle.provider").Provider
    search = provider.search_for

    def search_held(*args, **options):
        # type: (*Any, **Any) -> Any
        found = search(*args, **options)
        if isinstance(found, list):
            found[:] = held_first(found, lambda candidate: candidate.package)
        return found

    provider.search_for = search_held


def order_for_pdm(held_first):
    # type: (Any) -> None
    # PDM's modules import one another, so they are loaded in its own order.
    importlib.import_module("pdm.core")
    repository = importlib.import_module("pdm.models.repositories").BaseRepository
    find = repository.find_candidates

    def find_held(*args, **options):
        # type: (*Any, **Any) -> Any
        return held_first(find(*args, **options), lambda candidate: candidate)

    repository.find_candidates = find_held
