"""Holds what the files have declared. As in DLT, a dataset's function is called only after all the files have run."""

import sys
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from pyspark.sql.connect.dataframe import DataFrame

from . import problems
from .places import Place, here
from .plans import Json, Plans


@dataclass
class Declaration:
    call: str
    name: str
    options: Json
    place: Place
    # The declaration was made while this file of the pipeline ran.
    file: str
    function: Callable[[], Any] | None = None
    rules: list[Json] = field(default_factory=list)
    settings: dict[str, str] = field(default_factory=dict)
    plan: int | None = None
    state: str = "waiting"

    def json(self) -> Json:
        return {name: value for name, value in vars(self).items() if name != "function" and value is not None}


class Declarations:
    def __init__(self, plans: Plans, configuration: dict[str, str]) -> None:
        self.plans = plans
        self.configuration = configuration
        self.all: list[Declaration] = []
        # These declarations' functions are being called, the innermost last.
        self.calling: list[Declaration] = []
        self._first_runs: dict[str, dict[str, Any]] = {}

    def add(self, call: str, name: str, options: Json, function: Callable[[], Any] | None = None) -> Declaration:
        current = problems.attempts[-1]
        declaration = Declaration(call, name, options, here() or current.place, current.file, function)
        if not self._is_run_again():
            self.all.append(declaration)
        return declaration

    def _is_run_again(self) -> bool:
        """A file of the pipeline that another one imports is run twice."""
        for frame, _ in traceback.walk_stack(sys._getframe()):
            if frame.f_code.co_name == "<module>" and not self.calling:
                return self._first_runs.setdefault(frame.f_code.co_filename, frame.f_globals) is not frame.f_globals
        return False

    def evaluate(self, declaration: Declaration) -> None:
        if declaration.state != "waiting":
            return
        declaration.state = "calling"
        self.calling.append(declaration)
        with problems.attempt(declaration.file, declaration.name, declaration.place) as attempt:
            if declaration.function:
                declaration.plan = self.plans.write(plan_id_of(declaration.function()))
        self.calling.pop()
        declaration.settings = {**self.configuration, **declaration.settings}
        declaration.state = "failed" if attempt.failed else "done"


def plan_id_of(result: Any) -> int:
    if isinstance(result, DataFrame):
        return result._plan._plan_id
    kind = "nothing" if result is None else f"a {type(result).__name__}"
    if type(result).__module__.startswith("pandas"):
        problems.refuse("pandas is not supported; read the data with spark.read, and return that DataFrame")
    problems.refuse(f"its function returns {kind}, and must return a DataFrame")
