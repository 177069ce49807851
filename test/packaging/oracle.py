"""Answers the differential test's cases with Python's packaging library."""

import json
import sys
from importlib import metadata

from packaging.markers import Marker
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name
from packaging.version import Version


def requirement(text):
    parsed = Requirement(text)
    return {
        "name": canonicalize_name(parsed.name),
        "extras": sorted({canonicalize_name(extra) for extra in parsed.extras}),
        "clauses": sorted({str(clause) for clause in parsed.specifier}),
        "url": parsed.url,
        "marked": parsed.marker is not None,
    }


def installed():
    found = sorted(metadata.distributions(), key=lambda dist: dist.name)
    return {"versions": [dist.version for dist in found], "lines": [r for dist in found for r in dist.requires or []]}


QUESTIONS = {
    "installed": installed,
    "name": canonicalize_name,
    "version": lambda text: str(Version(text)),
    "order": lambda a, b: (Version(a) > Version(b)) - (Version(a) < Version(b)),
    "satisfies": lambda version, specifier: SpecifierSet(specifier).contains(version, prereleases=True),
    "marker": lambda text, environment: Marker(text).evaluate(environment),
    "requirement": requirement,
}


def answer(kind, *arguments):
    try:
        return QUESTIONS[kind](*arguments)
    except ValueError:
        return None


json.dump([answer(*case) for case in json.load(sys.stdin.buffer)], sys.stdout)
