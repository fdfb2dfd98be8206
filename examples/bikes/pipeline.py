"""A bike-share scheme's rides, from the docks' JSON files to each district's day."""

import dlt
from pyspark.sql import DataFrame, SparkSession, Window
from pyspark.sql import functions as F
from tariffs import fare

spark = SparkSession.active()


@dlt.table(comment="Every record that the docks have sent")
def rides_raw() -> DataFrame:
    return spark.readStream.format("cloudFiles").option("cloudFiles.format", "json").load("landing/rides")


@dlt.table
def stations() -> DataFrame:
    listed = spark.read.csv("landing/stations", header=True, inferSchema=True)
    return listed.withColumnRenamed("Station Number", "station").withColumn("district", F.initcap(F.trim("district")))


@dlt.table(comment="Each finished ride once, with its length and its fare")
@dlt.expect_all_or_drop({"returned": "ended_at IS NOT NULL", "took_time": "minutes > 0"})
def rides() -> DataFrame:
    typed = dlt.read_stream("rides_raw").select(
        "ride",
        F.col("station").cast("long"),
        F.coalesce("plan", F.lit("casual")).alias("plan"),
        F.to_timestamp("started_at").alias("started_at"),
        F.to_timestamp("ended_at").alias("ended_at"),
    )
    # A dock sends a record again until it hears back.
    return (
        typed.dropDuplicates(["ride"])
        .withColumn("minutes", F.timestamp_diff("minute", "started_at", "ended_at"))
        .withColumn("fare", fare(F.col("plan"), F.col("minutes")))
    )


@dlt.table(comment="An update recomputes only the days and districts that have new rides")
def district_days() -> DataFrame:
    return (
        dlt.read("rides")
        .join(F.broadcast(dlt.read("stations")), "station", "left")
        .fillna({"district": "Unknown"})
        .groupBy(F.to_date("started_at").alias("day"), "district")
        .agg(F.count("*").alias("rides"), F.sum("minutes").alias("minutes"), F.sum("fare").alias("fares"))
    )


@dlt.table
def busiest_districts() -> DataFrame:
    by_rides = Window.partitionBy("day").orderBy(F.desc("rides"), "district")
    ranked = dlt.read("district_days").withColumn("place", F.row_number().over(by_rides))
    return ranked.filter("place = 1").select("day", "district", "rides")
