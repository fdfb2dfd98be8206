"""Runs a DLT pipeline's Python files, and reports what they declare. No Spark is involved, and no row is read."""
