"""Turns the plans that PySpark's client builds into JSON: one entry for each, which names its inputs by their ids."""

import datetime
import json
import re
from decimal import Decimal
from typing import Any

from google.protobuf.json_format import MessageToDict
from google.protobuf.message import Message
from pyspark.sql.connect import proto
from pyspark.sql.connect.column import Column
from pyspark.sql.connect.expressions import Expression, PythonUDF, UnresolvedFunction
from pyspark.sql.connect.plan import SQL, LocalRelation, LogicalPlan, Read
from pyspark.sql.pandas.types import from_arrow_schema

from .places import Place, here

Json = dict[str, Any]

# No function's name starts so.
ASIDE = "#"


class Plans:
    def __init__(self, client: Any) -> None:
        self.client = client
        # These are the temporary views. The dictionary is replaced, so that each plan keeps those of its time.
        self.views: dict[str, int] = {}
        self.written: dict[int, Json] = {}
        self._made: dict[int, tuple[LogicalPlan, Place | None, dict[str, int]]] = {}
        self._unwritten: list[int] = []
        self._calls: list[proto.Expression] = []
        self._record_plans()
        self._record_expressions()

    def _record_plans(self) -> None:
        initialize = LogicalPlan.__init__

        def recording(plan: Any, *args: Any, **options: Any) -> None:
            initialize(plan, *args, **options)
            self._made[plan._plan_id] = (plan, here(), self.views)
            # Nested messages would be copied once for each level, and protobuf limits their depth.
            plan.plan = lambda _session: self._reference(plan._plan_id)

        setattr(LogicalPlan, "__init__", recording)
        # A UDF is refused by its name, so its function need not be pickled.
        setattr(PythonUDF, "to_plan", lambda *_: proto.PythonUDF())

    def _record_expressions(self) -> None:
        def recording(expression: Any) -> None:
            place = here()
            site = place and proto.PythonOrigin(call_site=f"{place['file']}:{place['line']}")
            expression.origin = site and proto.Origin(python_origin=site)

        write_call = UnresolvedFunction.to_plan

        # A sum of sixty columns is already deeper than protobuf allows, so each call is put aside, and numbered.
        def putting_aside(call: UnresolvedFunction, session: Any) -> proto.Expression:
            self._calls.append(write_call(call, session))
            return proto.Expression(call_function=proto.CallFunction(function_name=f"{ASIDE}{len(self._calls) - 1}"))

        setattr(Expression, "__init__", recording)
        setattr(UnresolvedFunction, "to_plan", putting_aside)

    def _whole(self, part: Any) -> Any:
        """Turns a message into JSON, with the calls that were put aside back in their places."""
        if isinstance(part, Message):
            return self._whole(MessageToDict(part))
        if isinstance(part, list):
            return [self._whole(item) for item in part]
        if not isinstance(part, dict):
            return part
        call = part.get("callFunction")
        if isinstance(call, dict) and (name := call.get("functionName", "")).startswith(ASIDE):
            return self._whole(self._calls[int(name[1:])])
        return {key: self._whole(value) for key, value in part.items()}

    def _reference(self, plan_id: int) -> proto.Relation:
        self._unwritten.append(plan_id)
        return proto.Relation(common=proto.RelationCommon(plan_id=plan_id))

    def write(self, plan_id: int) -> int:
        """Adds a plan, and all that it reads, to `written`."""
        self._unwritten = [plan_id]
        while self._unwritten:
            each = self._unwritten.pop()
            if each not in self.written:
                self.written[each] = self._json_of(*self._made[each])
        return plan_id

    def expression(self, value: Any) -> Json:
        """Takes a Column, or SQL text."""
        if isinstance(value, str):
            return {"expressionString": {"expression": value}}
        if not isinstance(value, Column):
            raise TypeError(f"a Column or SQL text is needed here, not {type(value).__name__}")
        written: Json = self._whole(value.to_plan(self.client))
        return written

    def _json_of(self, plan: LogicalPlan, place: Place | None, views: dict[str, int]) -> Json:
        if isinstance(plan, LocalRelation):
            return {"localRelation": local_rows(plan), "place": place}
        text = plan._query if isinstance(plan, SQL) else plan.table_name if isinstance(plan, Read) else ""
        words = set(re.findall(r"\w+", text.lower()))
        named = {name: plan_id for name, plan_id in views.items() if name in words}
        self._unwritten += named.values()
        return {
            **self._whole(type(plan).plan(plan, self.client)),
            "place": place,
            **({"views": named} if named else {}),
        }


def local_rows(plan: LocalRelation) -> Json:
    table = plan._table
    columns = [] if table is None else [column.to_pylist() for column in table.columns]
    schema = plan._schema or from_arrow_schema(table and table.schema).json()
    return {"schema": json.loads(schema), "rows": [as_text(row) for row in zip(*columns, strict=True)]}


def as_text(value: Any) -> Any:
    """Scalars become text, which keeps every digit. A struct, an array and a map's entry become lists."""
    if isinstance(value, dict | list | tuple):
        return [as_text(item) for item in (value.values() if isinstance(value, dict) else value)]
    if isinstance(value, datetime.datetime):
        return value.replace(tzinfo=None).isoformat(" ")
    if isinstance(value, Decimal):
        return format(value, "f")
    if isinstance(value, float):
        return json.dumps(value)
    return value.hex() if isinstance(value, bytes) else None if value is None else str(value)
