"""This module is both `dlt` and `pyspark.pipelines`. It only records calls; Lakeline checks their options."""

import functools
from collections.abc import Callable, Mapping
from typing import Any, NoReturn, cast

from pyspark.sql.connect.column import Column
from pyspark.sql.types import StructType

from . import problems
from .declarations import Declaration, Declarations
from .places import here

Function = Callable[..., Any]

__all__ = """
    append_flow apply_changes apply_changes_from_snapshot create_auto_cdc_flow create_auto_cdc_from_snapshot_flow
    create_streaming_live_table create_streaming_table create_table create_target_table create_view expect expect_all
    expect_all_or_drop expect_all_or_fail expect_or_drop expect_or_fail materialized_view read readStream read_stream
    replace_flow table temporary_view view
""".split()

# The loader sets these two before any file runs.
_declarations = cast(Declarations, None)
_spark: Any = None

_NO_SINKS = "write to a streaming table, and read that from outside"
_WAYS_OUT = {
    **dict.fromkeys(("create_sink", "foreach_batch_sink", "foreach_sink", "update_flow"), _NO_SINKS),
    "on_event_hook": "use the stack's alarms and events, or query event_log",
    **dict.fromkeys(("pipeline", "resource", "source"), "it belongs to dltHub's library, which is another product"),
}


def __getattr__(name: str) -> NoReturn:
    if name in _WAYS_OUT:
        problems.refuse(f"{name} is not supported; {_WAYS_OUT[name]}")
    raise AttributeError(f"DLT has no {name}")


def _json(value: Any) -> Any:
    if isinstance(value, Column):
        return _declarations.plans.expression(value)
    if isinstance(value, StructType):
        return value.jsonValue()
    if isinstance(value, Mapping):
        return {str(key): _json(item) for key, item in value.items() if item is not None}
    if isinstance(value, str | bool | int | float):
        return value
    return [_json(item) for item in value]


def _declare(call: str, name: Any, options: dict[str, Any], function: Function | None = None) -> Declaration:
    if not isinstance(name, str):
        raise TypeError(f"a name must be text, not {type(name).__name__}")
    settings = options.pop("spark_conf", None) or {}
    declaration = _declarations.add(call, name, _json(options), function)
    declaration.settings = {key: str(value) for key, value in settings.items()}
    return declaration


def _copy(function: Function, **attributes: Any) -> Function:
    """One function may serve several datasets, so what belongs to one of them is kept on a copy."""

    @functools.wraps(function)
    def copy(*args: Any, **options: Any) -> Any:
        return function(*args, **options)

    vars(copy).update(attributes)
    return copy


def _decorator(call: str) -> Function:
    def decorator(query_function: Any = None, /, name: str | None = None, **options: Any) -> Any:
        def declare(function: Function) -> Function:
            declaration = _declare(call, name or given_name or function.__name__, dict(options), function)
            declaration.rules += getattr(function, "_rules", ())
            return _copy(function, _declaration=declaration)

        given_name = query_function if isinstance(query_function, str) else None
        return declare(query_function) if callable(query_function) else declare

    return decorator


table = create_table = _decorator("table")
materialized_view = _decorator("materialized_view")
view = create_view = temporary_view = _decorator("view")


def append_flow(target: str, name: str | None = None, **options: Any) -> Any:
    return _decorator("flow")(name=name, target=target, **options)


def replace_flow(target: str, name: str | None = None, **options: Any) -> Any:
    return append_flow(target, name, **options)


def _rules(action: str, conditions: Mapping[str, Any]) -> list[dict[str, Any]]:
    if not isinstance(conditions, Mapping):
        raise TypeError("expectations are a dictionary of names and conditions")
    expression = _declarations.plans.expression
    return [
        {"name": str(name), "action": action, "condition": expression(condition), "place": here()}
        for name, condition in conditions.items()
    ]


def _expecting(action: str) -> tuple[Function, Function]:
    def expect_all(expectations: Mapping[str, Any]) -> Function:
        rules = _rules(action, expectations)

        def decorate(function: Function) -> Function:
            # An expectation may stand above the dataset's decorator or below it.
            if declaration := getattr(function, "_declaration", None):
                declaration.rules[:0] = rules
                return function
            return _copy(function, _rules=[*rules, *getattr(function, "_rules", ())])

        return decorate

    return lambda name, inv: expect_all({name: inv}), expect_all


expect, expect_all = _expecting("warn")
expect_or_drop, expect_all_or_drop = _expecting("drop")
expect_or_fail, expect_all_or_fail = _expecting("fail")


def read(name: str) -> Any:
    return _spark.read.table(name)


def read_stream(name: str) -> Any:
    return _spark.readStream.table(name)


readStream = read_stream


def create_streaming_table(name: str, comment: str | None = None, **options: Any) -> None:
    actions = {"expect_all": "warn", "expect_all_or_drop": "drop", "expect_all_or_fail": "fail"}
    rules = [rule for option, action in actions.items() for rule in _rules(action, options.pop(option, None) or {})]
    _declare("streaming_table", name, {"comment": comment, **options}).rules = rules


create_streaming_live_table = create_target_table = create_streaming_table


def create_auto_cdc_flow(target: str, source: Any, keys: Any, sequence_by: Any = None, **options: Any) -> None:
    _declare_changes("changes", target, source, {"keys": keys, "sequence_by": sequence_by, **options})


def create_auto_cdc_from_snapshot_flow(
    target: str, source: Any = None, keys: Any = None, stored_as_scd_type: Any = None, **options: Any
) -> None:
    source = source or options.pop("snapshot_and_version", None)
    if callable(source):
        problems.refuse(
            "a function as the source of snapshots is not supported; "
            "name a view of the current snapshot, or apply files that are each a snapshot with AUTO CDC FROM SNAPSHOT"
        )
    _declare_changes("snapshots", target, source, {"keys": keys, "stored_as_scd_type": stored_as_scd_type, **options})


def _declare_changes(call: str, target: str, source: Any, options: dict[str, Any]) -> None:
    if not isinstance(source, str):
        raise TypeError("the source must be the name of a table or a view; declare a view for this DataFrame")
    names = [options.pop(option, None) for option in ("name", "flow_name")]
    _declare(call, names[0] or names[1] or target, {"target": target, "source": source, **options})


apply_changes = create_auto_cdc_flow
apply_changes_from_snapshot = create_auto_cdc_from_snapshot_flow
