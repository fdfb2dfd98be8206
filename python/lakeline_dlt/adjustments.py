"""Adjusts PySpark's client where it would need a server, or would lose what the user's code said."""

import difflib
import inspect
import re
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from pyspark.sql import functions
from pyspark.sql.connect import functions as connect_functions
from pyspark.sql.connect import plan
from pyspark.sql.connect.column import Column
from pyspark.sql.connect.dataframe import DataFrame
from pyspark.sql.connect.functions import builtin
from pyspark.sql.connect.group import GroupedData

from . import problems
from .session import refuse_rdd

# This stands for the seed that the client would draw when none is given, which would change the plan at each load.
NO_SEED = -(2**62)

# These methods would run a Python function over rows.
OVER_ROWS = ("foreach", "foreachPartition", "mapInPandas", "mapInArrow")
OVER_GROUPS = ("apply", "applyInPandas", "applyInArrow", "applyInPandasWithState", "transformWithStateInPandas")


def adjust_client() -> None:
    export_older_names()
    setattr(builtin, "py_random", SimpleNamespace(randint=lambda *_: NO_SEED))
    for name in ("checkpoint", "localCheckpoint"):
        setattr(DataFrame, name, lambda frame, *_args, **_options: frame)
    for name in ("show", "printSchema", "explain", "display"):
        setattr(DataFrame, name, showing_nothing(name))
    for name in ("toPandas", "pandas_api", "to_pandas_on_spark", *OVER_ROWS):
        setattr(DataFrame, name, refusing(name))
    for name in (*OVER_GROUPS, "transformWithState", "cogroup"):
        setattr(GroupedData, name, refusing(name))
    setattr(DataFrame, "rdd", property(lambda _frame: refuse_rdd("rdd")))
    setattr(GroupedData, "_numeric_agg", aggregating_by_name(GroupedData._numeric_agg))
    setattr(DataFrame, "toDF", renaming_by_name(DataFrame.toDF))
    with_columns = DataFrame.withColumns
    setattr(DataFrame, "withColumns", lambda frame, columns: with_columns(frame, columns) if columns else frame)
    setattr(DataFrame, "fillna", marking_dictionaries(DataFrame.fillna))
    for name in ("fillna", "dropna", "replace"):
        setattr(DataFrame, name, sparing_empty_subsets(getattr(DataFrame, name)))
    setattr(Column, "__call__", refuse_method)
    for name in ("unpivot", "melt"):
        setattr(DataFrame, name, listing_values(DataFrame.unpivot))


def export_older_names() -> None:
    """On Databricks, `from pyspark.sql.functions import *` also brings names such as countDistinct and StringType."""
    from pyspark.sql.functions import builtin as documented

    older = [name for name in vars(documented) if not name.startswith("_") and name not in functions.__all__]
    for name in older:
        vars(functions).setdefault(name, getattr(documented, name))
    functions.__all__ += older


def showing_nothing(name: str) -> Callable[..., None]:
    return lambda *_args, **_options: problems.warn(f"{name}() is passed over; look at tables with lakeline query")


def refusing(name: str) -> Callable[..., None]:
    return lambda *_args, **_options: problems.refuse(
        f"{name}() is not supported, because Python and pandas never see a row; use pyspark.sql.functions"
    )


def aggregating_by_name(original: Callable[..., Any]) -> Callable[..., Any]:
    """The client would check `groupBy(…).sum("x")` against the columns, which may not be known before an update."""

    def aggregate(groups: GroupedData, function: str, names: list[str]) -> Any:
        results = [builtin._invoke_function(function, connect_functions.col(name)) for name in names]
        return groups.agg(*results) if names else original(groups, function, names)

    return aggregate


def renaming_by_name(original: Callable[..., Any]) -> Callable[..., Any]:
    """New names that were made from `columns` go with those columns, wherever a source later has them."""

    def to_df(frame: DataFrame, *names: str) -> Any:
        known = [] if frame._cached_schema is None else frame.columns
        if not names or len({name.lower() for name in known}) != len(names) or len(known) != len(names):
            return original(frame, *names)
        quoted = ["`" + name.replace("`", "``") + "`" for name in known]
        return frame.select(*(connect_functions.col(old).alias(new) for old, new in zip(quoted, names, strict=True)))

    return to_df


def marking_dictionaries(original: Callable[..., Any]) -> Callable[..., Any]:
    """A dictionary's value is cast to its column's type. A lone entry would arrive as a plain value, which is not."""

    def fill(frame: DataFrame, value: Any, subset: Any = None) -> Any:
        filled = original(frame, value, subset)
        if isinstance(value, dict) and len(value) == 1:
            return DataFrame(plan.NAFill(frame._plan, list(value) * 2, list(value.values()) * 2), frame._session)
        return filled

    return fill


def sparing_empty_subsets(original: Callable[..., Any]) -> Callable[..., Any]:
    """An empty list of columns would arrive as no list, which means all of them."""
    signature = inspect.signature(original)

    def method(frame: DataFrame, *args: Any, **options: Any) -> Any:
        given = signature.bind(frame, *args, **options).arguments
        is_empty = given.get("subset") in ([], ()) and not (
            original.__name__ == "fill" and isinstance(given["value"], dict)
        )
        if is_empty and (given.get("how") == "all" or given.get("thresh")):
            return frame.limit(0)
        return frame if is_empty else original(frame, *args, **options)

    return method


def refuse_method(column: Column, *_args: Any, **_options: Any) -> None:
    """Any unknown name on a DataFrame or a Column gives a Column, so a misspelt method fails only when it is called."""
    name = re.findall(r"\w+", repr(column._expr))[-1]
    known = difflib.get_close_matches(name, [*dir(DataFrame), *dir(Column)], 1)
    raise AttributeError(
        f"a DataFrame or a Column has no method {name}" + "".join(f"; did you mean {each}?" for each in known)
    )


def listing_values(original: Callable[..., Any]) -> Callable[..., Any]:
    def unpivot(frame: DataFrame, ids: Any, values: Any, variableColumnName: str, valueColumnName: str) -> Any:
        if values is None:
            kept = frame.select(ids if isinstance(ids, list) else [*ids] if isinstance(ids, tuple) else [ids]).columns
            values = [f"`{name}`" for name in frame.columns if name.lower() not in map(str.lower, kept)]
        return original(frame, ids, values, variableColumnName, valueColumnName)

    return unpivot
