"""Provides `spark`."""

import re
from types import SimpleNamespace
from typing import Any, NoReturn

from pyspark.sql import SparkSession as ClassicSession
from pyspark.sql.connect.dataframe import DataFrame
from pyspark.sql.connect.session import SparkSession

from . import problems
from .client import Client
from .declarations import Declarations

COMMENTS = r"(?:\s|--[^\n]*|/\*.*?\*/)*"
QUERY = re.compile(rf"{COMMENTS}(?:\(|(?:SELECT|WITH|VALUES|FROM|TABLE)\b)", re.IGNORECASE | re.DOTALL)
SETTING = re.compile(r"\s*SET\s+`?([^\s=`]+)`?\s*=\s*(.*?)[\s;]*", re.IGNORECASE | re.DOTALL)


def refuse_rdd(name: str) -> NoReturn:
    problems.refuse(f"{name} is not supported, because there are no RDDs; use the DataFrame's own methods")


class NoContext:
    def setLogLevel(self, _level: str) -> None:
        pass

    def __getattr__(self, name: str) -> NoReturn:
        refuse_rdd(f"sparkContext.{name}")


def register_udf(name: str, function: Any = None, *_args: Any, **_options: Any) -> Any:
    problems.warn(f"the Python UDF {name} cannot be called; write it as CREATE FUNCTION {name}(…) RETURN …")
    return function


class Session(SparkSession):
    def __init__(self, client: Client, declarations: Declarations) -> None:
        self._client = client
        self._session_id = client._session_id
        self._declarations = declarations
        self.release_session_on_close = False
        SparkSession._set_default_and_active_session(self)
        # Helper modules often ask for the session in this way.
        setattr(ClassicSession.Builder, "getOrCreate", lambda _builder: self)

    def stop(self) -> None:
        pass

    @property
    def sparkContext(self) -> Any:
        return NoContext()

    @property
    def udf(self) -> Any:
        return SimpleNamespace(register=register_udf)

    def sql(self, sqlQuery: str, args: Any = None, **kwargs: Any) -> Any:
        if setting := SETTING.fullmatch(sqlQuery):
            self.conf.set(setting[1], setting[2])
        elif not QUERY.match(sqlQuery):
            self._declarations.add("statement", "", {"sql": sqlQuery})
        return super().sql(sqlQuery, args, **kwargs)

    def createDataFrame(self, data: Any, schema: Any = None, *_args: Any, **_options: Any) -> Any:
        if type(data).__module__.startswith("pandas"):
            problems.refuse("pandas is not supported; read the data with spark.read, or give a list of rows")
        if not isinstance(data, DataFrame | list) and not type(data).__module__.startswith(("numpy", "pyarrow")):
            data = list(data)
        return super().createDataFrame(data, schema)
