"""Takes the place of a Spark server. It answers what a definition may ask, and refuses whatever needs rows."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, NoReturn

import pyspark
from pyspark.errors import SparkNoSuchElementException
from pyspark.sql.connect.client import SparkConnectClient
from pyspark.sql.connect.client.core import ConfigResult, DefaultChannelBuilder

from . import problems
from .analyst import Analyst
from .places import called_method
from .plans import Plans

# The client reads these settings of Spark's. The limits are so high that it always keeps a createDataFrame's rows.
DEFAULTS = {
    "spark.sql.ansi.enabled": "true",
    "spark.sql.session.timeZone": "UTC",
    "spark.sql.timestampType": "TIMESTAMP_LTZ",
    "spark.sql.shuffle.partitions": "200",
    "spark.python.sql.dataFrameDebugging.enabled": "false",
    "spark.connect.session.planCompression.threshold": "-1",
    "spark.connect.session.planCompression.defaultAlgorithm": "NONE",
    "spark.sql.execution.pythonUDF.arrow.enabled": "false",
    "spark.sql.execution.pythonUDTF.arrow.enabled": "false",
    "spark.sql.execution.arrow.useLargeVarTypes": "false",
    "spark.sql.execution.pandas.convertToArrowArraySafely": "true",
    "spark.sql.execution.pandas.inferPandasDictAsMap": "false",
    "spark.sql.pyspark.inferNestedDictAsStruct.enabled": "false",
    "spark.sql.pyspark.legacy.inferArrayTypeFromFirstElement.enabled": "false",
    "spark.sql.pyspark.legacy.inferMapTypeFromFirstPair.enabled": "false",
    **{
        f"spark.sql.session.localRelation{limit}": str(2**40)
        for limit in ("CacheThreshold", "SizeLimit", "ChunkSizeRows", "ChunkSizeBytes", "BatchOfChunksSizeBytes")
    },
}

WRITES = {"save", "saveAsTable", "insertInto", "start", "toTable", "create", "append", "merge", "createOrReplace"}


def refuse_call(*_args: Any, **_options: Any) -> NoReturn:
    method = called_method()
    if method in WRITES:
        problems.refuse(f"{method}() is not supported; return the DataFrame from a dataset's function")
    problems.refuse(
        f"{method}() needs a running Spark, and Python only declares the pipeline; "
        "compute the value in the query, as with a join to an aggregate, or put it in the configuration"
    )


class NoChannel:
    def __getattr__(self, name: str) -> Callable[..., Any]:
        return lambda *_args, **_options: refuse_call


class NoServer(DefaultChannelBuilder):
    def toChannel(self) -> Any:
        return NoChannel()


class Client(SparkConnectClient):
    plans: Plans
    analyst: Analyst

    def __init__(self, configuration: dict[str, str]) -> None:
        super().__init__(NoServer("sc://localhost"), use_reattachable_execute=False)
        self.configuration = configuration

    def close(self) -> None:
        pass

    def _on_exit(self) -> None:
        pass

    def _value(self, key: str) -> str:
        if (value := self.configuration.get(key, DEFAULTS.get(key))) is not None:
            return value
        raise SparkNoSuchElementException(
            f'"{key}" has no value; add it to the pipeline\'s configuration or pass --conf {key}=…'
        )

    def config(self, operation: Any) -> ConfigResult:
        known = {**DEFAULTS, **self.configuration}
        pairs: list[tuple[str, str | None]] = [(key, self._value(key)) for key in operation.get.keys]
        pairs += [(key, known.get(key)) for key in operation.get_option.keys]
        pairs += [
            (pair.key, known.get(pair.key, pair.value if pair.HasField("value") else None))
            for pair in operation.get_with_default.pairs
        ]
        pairs += [(key, "true") for key in operation.is_modifiable.keys]
        if operation.HasField("get_all"):
            pairs += self.configuration.items()
        self.configuration.update({pair.key: pair.value for pair in operation.set.pairs})
        for key in operation.unset.keys:
            self.configuration.pop(key, None)
        return ConfigResult(pairs, [])

    def _analyze(self, method: str, **arguments: Any) -> Any:
        match method:
            case "schema":
                return SimpleNamespace(schema=self.analyst.schema(arguments["plan"].root.common.plan_id))
            case "is_streaming":
                return SimpleNamespace(is_streaming=self.analyst.is_streaming(arguments["plan"].root.common.plan_id))
            case "ddl_parse":
                return SimpleNamespace(parsed=self.analyst.parse_type(arguments["ddl_string"]))
            case "spark_version":
                return SimpleNamespace(spark_version=pyspark.__version__)
            case "persist" | "unpersist":
                return None
        refuse_call()

    def execute_command(self, command: Any, *_args: Any, **_options: Any) -> Any:
        if command.HasField("create_dataframe_view"):
            view = command.create_dataframe_view
            self.plans.views = {**self.plans.views, view.name.lower(): view.input.common.plan_id}
        elif not command.HasField("sql_command"):
            refuse_call()
        return None, {}, None
