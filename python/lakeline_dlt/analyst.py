"""Asks Lakeline for a DataFrame's columns. Its process is started at the first question, which few pipelines raise."""

import json
import re
import subprocess
from typing import Any

from pyspark.errors import AnalysisException, ParseException
from pyspark.sql.types import DataType, StructType, _parse_datatype_json_value

from . import problems
from .declarations import Declarations
from .plans import Json


class ColumnName(str):
    """The name of a stored column has lost its case and its spaces, so it equals any spelling that is stored alike."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, str) and stored_name(self) == stored_name(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = str.__hash__


def stored_name(name: str) -> str:
    return "_".join(re.findall(r"\w+", name.lower()))


class Analyst:
    def __init__(self, command: list[str], context: Json, declarations: Declarations) -> None:
        self._command = command
        self._context = context
        self._declarations = declarations
        self._process: subprocess.Popen[str] | None = None
        self._sent: set[int] = set()

    def _ask(self, question: Json) -> Json:
        if not self._process:
            pipe = subprocess.PIPE
            self._process = subprocess.Popen(self._command, stdin=pipe, stdout=pipe, encoding="utf-8")
        assert self._process.stdin and self._process.stdout
        print(json.dumps({**question, "context": self._context}), file=self._process.stdin, flush=True)
        answer: Json = json.loads(self._process.stdout.readline() or '{"refusal": "Lakeline ended without an answer"}')
        if "refusal" in answer:
            problems.note("error", answer["refusal"], answer.get("place"))
            raise problems.Abandoned
        return answer

    def close(self) -> None:
        if self._process:
            self._process.communicate()

    def parse_type(self, text: str) -> DataType:
        answer = self._ask({"type": text})
        if "mistake" in answer:
            raise ParseException(answer["mistake"])
        return _parse_datatype_json_value(answer["type"])

    def is_streaming(self, plan_id: int) -> bool:
        return bool(self._ask_about(plan_id, "streams")["streams"])

    def schema(self, plan_id: int) -> StructType:
        answer = self._ask_about(plan_id, "columns")
        schema = StructType.fromJson(answer["type"])
        for each in schema.fields:
            each.name = ColumnName(each.name) if each.name in answer["unspelled"] else each.name
        schema.names = [each.name for each in schema.fields]
        return schema

    def _ask_about(self, plan_id: int, wanted: str) -> Json:
        declarations = self._declarations
        declarations.plans.write(plan_id)
        while True:
            plans: dict[int, Any] = {
                each: plan for each, plan in declarations.plans.written.items() if each not in self._sent
            }
            self._sent.update(plans)
            answer = self._ask(
                {
                    "wanted": wanted,
                    "plan": plan_id,
                    "plans": plans,
                    "settings": declarations.configuration,
                    "declarations": [each.json() for each in declarations.all],
                }
            )
            if "needs" not in answer:
                break
            for index in answer["needs"]:
                declarations.evaluate(declarations.all[index])
        if "upstream" in answer:
            if answer["upstream"]:
                problems.note("error", answer["upstream"], answer["place"], names_subject=True)
            raise problems.Abandoned
        if "mistake" in answer:
            error = AnalysisException(answer["mistake"])
            setattr(error, "place", answer.get("place"))
            raise error
        return answer
