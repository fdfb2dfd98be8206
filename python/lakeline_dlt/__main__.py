"""Reads a request from standard input, and writes the files' declarations, plans and problems to standard output."""

import builtins
import json
import os
import sys
from types import ModuleType
from typing import Any

import pyspark

from . import pipelines, problems
from .adjustments import adjust_client, showing_nothing
from .analyst import Analyst
from .client import Client
from .dbutils import DBUtils, Utility
from .declarations import Declarations
from .files import enter_folder_of, run_file
from .plans import Plans
from .session import Session


def provide(name: str, **members: Any) -> None:
    """Makes a module of Databricks' importable, along with any packages above it that are not installed."""
    parent, _, last = name.rpartition(".")
    if parent and parent not in sys.modules:
        provide(parent)
    sys.modules[name] = ModuleType(name)
    vars(sys.modules[name]).update(members, __path__=[])
    if parent:
        setattr(sys.modules[parent], last, sys.modules[name])


def set_up(client: Client, declarations: Declarations) -> None:
    adjust_client()
    spark = Session(client, declarations)
    pipelines._declarations, pipelines._spark = declarations, spark
    sys.modules["dlt"] = sys.modules["pyspark.pipelines"] = pipelines
    setattr(pyspark, "pipelines", pipelines)
    notebook = {"spark": spark, "dbutils": DBUtils(spark), "display": showing_nothing("display")}
    vars(builtins).update(notebook)
    provide("databricks.sdk.runtime", **notebook)
    provide("databricks.connect", DatabricksSession=pyspark.sql.SparkSession)
    provide("pyspark.dbutils", DBUtils=DBUtils)
    # Many files import this and never use it.
    tables = {"DeltaTable": Utility("DeltaTable", "use create_auto_cdc_flow, or a materialized view")}
    provide("delta", **tables)
    provide("delta.tables", **tables)


def load(request: dict[str, Any]) -> dict[str, Any]:
    client = Client(request["configuration"])
    client.plans = Plans(client)
    declarations = Declarations(client.plans, client.configuration)
    client.analyst = Analyst(request["analyst"], request["context"], declarations)
    set_up(client, declarations)
    sys.path += request["roots"]
    for file in request["files"]:
        run_file(file["path"], file["text"])
    # A function may declare more while this loop runs.
    for declaration in declarations.all:
        enter_folder_of(declaration.file)
        declarations.evaluate(declaration)
    client.analyst.close()
    return {
        "declarations": [declaration.json() for declaration in declarations.all],
        "plans": client.plans.written,
        "problems": problems.found,
    }


def main() -> None:
    request = json.load(sys.stdin.buffer)
    # What the user's code prints must not mix with the result.
    result = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    sys.dont_write_bytecode = True
    # A long chain of conditions is a deep tree.
    sys.setrecursionlimit(20_000)
    json.dump(load(request), result)
    for stream in (result, sys.stdout, sys.stderr):
        stream.flush()
    # Tearing down pandas and gRPC would take a tenth of a second.
    os._exit(0)


main()
