"""Finds the lines of Python source texts that use a changed name, module or parameter. They are parsed, never run."""

import ast
import io
import json
import pathlib
import re
import sys

MYPY = False
if MYPY:
    from typing import Any, Dict, Iterator, List, Optional, Set, Tuple

PARSE_ERRORS = (SyntaxError, ValueError, RecursionError, MemoryError)
COMMON_TYPES = (list, dict, set, str, bytes, int, float, io.TextIOWrapper, pathlib.Path)
MISSING_NAME_ERRORS = ("ImportError", "ModuleNotFoundError", "AttributeError")
ASKS_FIRST = re.compile("hasattr|version", re.IGNORECASE)


def imports_in(tree):
    # type: (ast.AST) -> Iterator[Tuple[str, str, str, int]]
    """The local name, the dotted name that it stands for, the dotted name that is imported, and the line."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            for alias in node.names:
                top = alias.name.partition(".")[0]
                yield alias.asname or top, alias.name if alias.asname else top, alias.name, node.lineno
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            for alias in node.names:
                whole = node.module + "." + alias.name
                yield alias.asname or alias.name, whole, whole, node.lineno


def is_within(name, parent):
    # type: (Optional[str], str) -> bool
    return name is not None and (name + ".").startswith(parent + ".")


class Source:
    def __init__(self, text):
        # type: (str) -> None
        self.tree = ast.parse(text)
        self.imports = list(imports_in(self.tree))
        self.names = {local: whole for local, whole, _, _ in self.imports}
        # A name that the file also binds otherwise, or imports from two places, may mean something else.
        for local, whole, _, _ in self.imports:
            if self.names.get(local) != whole:
                self.names.pop(local, None)
        for node in ast.walk(self.tree):
            if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                self.names.pop(node.id, None)
            elif isinstance(node, ast.arg):
                self.names.pop(node.arg, None)

    def dotted(self, node):
        # type: (ast.AST) -> Optional[str]
        if isinstance(node, ast.Attribute):
            start = self.dotted(node.value)
            return start and start + "." + node.attr
        return self.names.get(node.id) if isinstance(node, ast.Name) else None

    def guarded_lines(self):
        # type: () -> Set[int]
        """The lines of the statements that expect a name to be missing: they catch the error, or ask first."""
        lines = set()  # type: Set[int]
        for node in ast.walk(self.tree):
            if isinstance(node, ast.Try):
                caught = " ".join(ast.dump(item.type) for item in node.handlers if item.type)
                is_guard = any(repr(error) in caught for error in MISSING_NAME_ERRORS)
            else:
                is_guard = isinstance(node, (ast.If, ast.IfExp)) and ASKS_FIRST.search(ast.dump(node.test)) is not None
            if is_guard:
                lines.update(getattr(part, "lineno", 0) for part in ast.walk(node))
        return lines

    def lines_using(self, change, modules):
        # type: (Dict[str, Any], List[str]) -> List[int]
        name = change["name"]
        if change["kind"] == "parameter-removed":
            calls = [node for node in ast.walk(self.tree) if isinstance(node, ast.Call)]
            return [call.lineno for call in calls if self.is_wrong_call(call, change, modules)]
        if change.get("isMember"):
            return self.lines_with_member(name.rpartition(".")[2], modules)
        imported = [line for _, _, whole, line in self.imports if is_within(whole, name)]
        if change["kind"] in ("name-moved", "module-moved") and imported:
            # Once the import is mended, the uses of its name work again.
            return imported
        used = [node for node in ast.walk(self.tree) if isinstance(node, (ast.Name, ast.Attribute))]
        return imported + [node.lineno for node in used if is_within(self.dotted(node), name)]

    def lines_with_member(self, member, modules):
        # type: (str, List[str]) -> List[int]
        """An object's type is not known, so the file must import the package, and have no such member of its own."""
        if any(hasattr(common, member) for common in COMMON_TYPES):
            return []
        attributes = [node for node in ast.walk(self.tree) if isinstance(node, ast.Attribute) and node.attr == member]
        is_own = any(isinstance(node.ctx, ast.Store) for node in attributes) or any(
            isinstance(node, (ast.FunctionDef, ast.AsyncFunctionDef)) and node.name == member
            for node in ast.walk(self.tree)
        )
        has_package = any(is_within(whole, module) for _, _, whole, _ in self.imports for module in modules)
        return [node.lineno for node in attributes] if has_package and not is_own else []

    def is_wrong_call(self, call, change, modules):
        # type: (ast.Call, Dict[str, Any], List[str]) -> bool
        called = self.dotted(call.func)
        if not any(is_within(called, module) for module in modules) or not f".{called}".endswith("." + change["of"]):
            return False
        return change["name"] in [item.arg for item in call.keywords]


def uses_in(text, request):
    # type: (str, Dict[str, Any]) -> List[Tuple[int, int]]
    try:
        source = Source(text)
        guarded = source.guarded_lines()
        return sorted(
            {
                (line, index)
                for index, change in enumerate(request["changes"])
                for line in source.lines_using(change, request["modules"])
                if line not in guarded
            }
        )
    except PARSE_ERRORS:
        return []


def names_in(text, request):
    # type: (str, Dict[str, Any]) -> List[str]
    try:
        source = Source(text)
    except PARSE_ERRORS:
        return []
    names = {source.dotted(node) or "" for node in ast.walk(source.tree)} | {whole for _, _, whole, _ in source.imports}
    return sorted(name for name in names if any(is_within(name, module) for module in request["modules"]))


def main(request):
    # type: (Dict[str, Any]) -> None
    find = uses_in if "changes" in request else names_in
    answer = [find(text, request) for text in request["sources"]]
    sys.stdout.write("\n" + request["mark"] + json.dumps(answer) + "\n")
