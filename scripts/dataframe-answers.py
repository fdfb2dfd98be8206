"""Runs the DataFrames that dataframes.ts sends as JSON on stdin in Spark, and writes their rows to the file named."""

import json
import logging
import os
import sys
import time
from pathlib import Path
from typing import Any

import pyspark
from pyspark.sql import SparkSession, types

VERSION = "4.3.0"
SCALARS = {"string": "varchar", "float": "real", "binary": "varbinary", "void": "unknown", "timestamp": "timestamp(6)"}
SETTINGS: dict[str, Any] = {
    "spark.ui.enabled": False,
    "spark.ui.showConsoleProgress": False,
    "spark.driver.host": "127.0.0.1",
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.log.level": "OFF",
    "spark.sql.session.timeZone": "UTC",
    "spark.sql.shuffle.partitions": 1,
}


def athena_type(of: types.DataType) -> str:
    match of:
        case types.ArrayType():
            return f"array({athena_type(of.elementType)})"
        case types.MapType():
            return f"map({athena_type(of.keyType)}, {athena_type(of.valueType)})"
        case types.StructType():
            names = [name.replace('"', '""') for name in of.names]
            fields = (f'"{name}" {athena_type(field.dataType)}' for name, field in zip(names, of.fields, strict=True))
            return f"row({', '.join(fields)})"
    return SCALARS.get(of.simpleString(), of.simpleString())


def cell(value: Any, of: types.DataType) -> Any:
    match of:
        case _ if value is None:
            return None
        case types.ArrayType():
            return [cell(item, of.elementType) for item in value]
        case types.MapType():
            return [[cell(key, of.keyType), cell(value[key], of.valueType)] for key in value]
        case types.StructType():
            return [cell(value[index], field.dataType) for index, field in enumerate(of.fields)]
        case types.DecimalType():
            return f"{value:.{of.scale}f}"
        case types.TimestampType():
            return f"{value:%Y-%m-%d %H:%M:%S.%f}"
    return (
        value.hex()
        if isinstance(value, bytes)
        else json.dumps(value)
        if isinstance(value, bool | float)
        else str(value)
    )


def main() -> None:
    if pyspark.__version__ != VERSION:
        sys.exit(f"The answers come from pyspark {VERSION}, and this is {pyspark.__version__}.")
    os.environ.update(TZ="UTC", SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable)
    time.tzset()
    logging.disable()
    request = json.load(sys.stdin)
    spark = SparkSession.builder.master("local[1]").config(map=SETTINGS).getOrCreate()
    for name, sql in request["tables"].items():
        spark.sql(sql).createOrReplaceTempView(name)
    # Databricks' `import *` still brings the functions' older names.
    names: dict[str, Any] = {"spark": spark, **vars(pyspark.sql.functions.builtin), "__name__": "cases"}
    exec(request["code"], names)
    answers: list[dict[str, Any]] = []
    for index, ansi in enumerate(request["ansi"]):
        spark.conf.set("spark.sql.ansi.enabled", ansi)
        try:
            frame = names[f"case_{index}"]()
            answers.append(
                {"type": athena_type(frame.schema), "rows": [cell(row, frame.schema) for row in frame.collect()]}
            )
        except Exception as error:
            answers.append({"rejected": str(error).partition("\n")[0]})
    spark.stop()
    Path(sys.argv[1]).write_text(json.dumps(answers), encoding="utf-8")


main()
