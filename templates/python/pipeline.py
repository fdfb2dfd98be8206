from pyspark import pipelines as dp
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

spark = SparkSession.active()


# A streaming table takes each input row once. The path starts in this folder, and on AWS in the landing bucket.
@dp.table
def bronze_orders() -> DataFrame:
    return (
        spark.readStream.format("cloudFiles")
        .option("cloudFiles.format", "json")
        .option("cloudFiles.inferColumnTypes", True)
        .option("cloudFiles.schemaHints", "amount DECIMAL(10,2)")
        .load("landing/orders")
    )


@dp.table(table_properties={"lakeline.quarantine": "bad_orders"})
@dp.expect_or_drop("positive_amount", "amount > 0")
def silver_orders() -> DataFrame:
    return spark.readStream.table("bronze_orders").select("order_id", "customer", "amount").dropDuplicates(["order_id"])


# A materialized view always equals its query.
@dp.materialized_view
def gold_customers() -> DataFrame:
    orders = spark.read.table("silver_orders")
    return orders.groupBy("customer").agg(F.count("*").alias("orders"), F.sum("amount").alias("total"))
