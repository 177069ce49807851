"""Lists the import statements in Python source texts. The texts are parsed, never run."""

import ast
import json
import sys

MYPY = False
if MYPY:
    from typing import Any, Dict, Iterator, List

# The code may well run without an import that stands in one of these.
GUARDS = ("If", "Try", "TryStar", "With", "AsyncWith")
PARSE_ERRORS = (SyntaxError, ValueError, RecursionError, MemoryError)


def imports_under(parent, guarded, line_offset=0):
    # type: (ast.AST, bool, int) -> Iterator[Dict[str, Any]]
    for node in ast.iter_child_nodes(parent):
        if isinstance(node, ast.Import):
            modules = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            modules = [node.module if alias.name == "*" else node.module + "." + alias.name for alias in node.names]
        else:
            if not isinstance(node, ast.expr):
                yield from imports_under(node, guarded or type(node).__name__ in GUARDS, line_offset)
            continue
        for module in modules:
            yield {"line": node.lineno + line_offset, "module": module, "guarded": guarded}


def imports_line_by_line(source):
    # type: (str) -> Iterator[Dict[str, Any]]
    """For a file that this interpreter cannot parse, such as a template or one for another Python."""
    for index, line in enumerate(source.split("\n")):
        statement = line.strip()
        if statement.startswith(("import ", "from ")):
            try:
                # Of a list in parentheses that goes on below, only the module is known.
                tree = ast.parse(statement[:-1] + "*" if statement.endswith("(") else statement)
            except PARSE_ERRORS:
                continue
            yield from imports_under(tree, line[0].isspace(), index)


def imports_in(source):
    # type: (str) -> List[Dict[str, Any]]
    # Imports stand at the top of most files, so parsing can usually stop at the empty line after the last one.
    end = source.find("\n\n", source.rfind("import"))
    for text in (source[:end], source) if end > 0 else (source,):
        try:
            return list(imports_under(ast.parse(text), False))
        except PARSE_ERRORS:
            continue
    return list(imports_line_by_line(source))


def main(request):
    # type: (Dict[str, Any]) -> None
    answer = [imports_in(source) for source in request["sources"]]
    sys.stdout.write("\n" + request["mark"] + json.dumps(answer) + "\n")
