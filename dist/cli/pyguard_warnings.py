"""Reports the deprecation warnings of a test process, and leaves its filters and its handlers as they are."""

import sys

import pyguard_observer as observer

MYPY = False
if MYPY:
    from typing import Any, List, Optional, Set, Tuple

DEPRECATIONS = (DeprecationWarning, PendingDeprecationWarning, FutureWarning)
# Some packages give their deprecations another category.
DEPRECATION_WORDS = ("deprecat", "will be removed")
MOST_WARNINGS = 2000
MOST_FRAMES = 25
# Up to this many frames tell two warnings with the same text apart.
TELLING_FRAMES = 8

reported = set()  # type: Set[Any]
attached = []  # type: List[Any]


def attach(warnings):
    # type: (Any) -> None
    """Python calls `_showwarnmsg` for each warning that has passed the filters, also inside `catch_warnings`."""
    if attached:
        return
    attached.append(warnings)
    show, warn = warnings._showwarnmsg, warnings.warn

    def show_observed(shown):
        # type: (Any) -> Any
        report(shown.message, shown.category, (shown.filename, shown.lineno))
        return show(shown)

    def warn_observed(message, category=None, stacklevel=1, *args, **options):
        # type: (Any, Any, int, *Any, **Any) -> Any
        report(message, category or type(message), None)
        return warn(message, category, stacklevel + 1, *args, **options)

    warnings._showwarnmsg = show_observed
    if observer.TRIAL and observer.TRIAL.get("reportsFilteredWarnings"):
        warnings.warn = warn_observed


def report(message, category, place):
    # type: (Any, Any, Optional[Tuple[str, int]]) -> None
    """A warning that cannot be described is passed over, since the tests' results matter more."""
    try:
        text = str(message)[:2000]
        is_deprecation = issubclass(category, DEPRECATIONS) or any(word in text.lower() for word in DEPRECATION_WORDS)
        if not is_deprecation or len(reported) >= MOST_WARNINGS:
            return
        key = (text, place, *stack(TELLING_FRAMES, stops_outside_packages=True))
        if key not in reported:
            reported.add(key)
            observer.emit("warning", text=text, place=place, frames=stack(MOST_FRAMES)[::-1])
    except Exception:
        pass


def stack(most, stops_outside_packages=False):
    # type: (int, bool) -> List[Tuple[str, int]]
    """The innermost frame comes first. Those of the observer and of the import system are left out."""
    frames = []  # type: List[Tuple[str, int]]
    frame = sys._getframe()  # type: Any
    while frame is not None and len(frames) < most:
        file = frame.f_code.co_filename
        if not file.startswith(("<frozen ", "<pyguard_")):
            frames.append((file, frame.f_lineno or 0))
            if stops_outside_packages and "-packages" not in file and not file.startswith(sys.base_prefix):
                break
        frame = frame.f_back
    return frames
