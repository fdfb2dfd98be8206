"""Runs one of the pipeline's files."""

import __future__

import ast
import os
import sys
from collections.abc import Iterator
from typing import Any

from . import problems
from .places import FOLDER


def enter_folder_of(file: str) -> None:
    """As on Databricks, relative paths start at the file's own folder. Modules are looked for there and above."""
    folder = os.path.dirname(os.path.join(FOLDER, file))
    os.chdir(folder)
    above = [folder]
    while len(above[-1]) > len(FOLDER):
        above.append(os.path.dirname(above[-1]))
    sys.path[:] = [*above, *(path for path in sys.path if path not in above)]


def run_file(file: str, text: str) -> None:
    """Runs each statement by itself, so that those after a mistake still declare their datasets."""
    path = os.path.normpath(os.path.join(FOLDER, file))
    names: dict[str, Any] = {"__name__": "__main__", "__file__": path}
    enter_folder_of(file)
    statements: list[ast.stmt] = []
    with problems.attempt(file, "", {"file": file, "line": 1}):
        statements = ast.parse(text, path).body
    for statement in statements:
        with problems.attempt(file, "", {"file": file, "line": statement.lineno}) as attempt:
            flags = __future__.annotations.compiler_flag if names.get("annotations") is __future__.annotations else 0
            exec(compile(ast.Module([statement], []), path, "exec", flags, dont_inherit=True), names)
        if attempt.failed:
            problems.lost_names.update(names_bound_by(statement))


def names_bound_by(statement: ast.stmt) -> Iterator[str]:
    for node in ast.walk(statement):
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id
        elif isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.alias):
            yield node.asname or node.name.partition(".")[0]
