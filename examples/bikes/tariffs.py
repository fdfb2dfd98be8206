"""This module declares no dataset, so it runs only because the pipeline imports it."""

from decimal import Decimal

from pyspark.sql import Column
from pyspark.sql import functions as F

FREE_MINUTES = 30
PER_MINUTE = Decimal("0.15")


def fare(plan: Column, minutes: Column) -> Column:
    """Members pay only for what is beyond their free minutes."""
    charged = F.when(plan == "member", F.greatest(minutes - FREE_MINUTES, F.lit(0))).otherwise(minutes)
    return (charged * PER_MINUTE).cast("decimal(8,2)")
