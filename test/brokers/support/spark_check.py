"""Reads Headwater through Spark on two executors, and prints what it finds as JSON. Arguments: COMMAND FOLDER ROWS."""

import json
import os
import sys
import time

import pyspark

command, folder, rows = sys.argv[1:]
source = os.path.join(os.path.dirname(__file__), "../../../deploy/spark")
sys.path.insert(0, source)
os.environ.update(SPARK_HOME=os.path.dirname(pyspark.__file__), PYSPARK_PYTHON=sys.executable, SPARK_LOCAL_IP="127.0.0.1")

from headwater_source import HeadwaterSource  # noqa: E402
from pyspark.sql import SparkSession, functions  # noqa: E402

builder = SparkSession.builder.master("local-cluster[2,1,1024]")
settings = {"ui.enabled": "false", "sql.shuffle.partitions": "2", "driver.host": "127.0.0.1", "sql.session.timeZone": "UTC"}
for name, value in settings.items():
    builder = builder.config(f"spark.{name}", value)
spark = builder.getOrCreate()
spark.dataSource.register(HeadwaterSource)


def load(reader, **options):
    fixed = {"command": command, "schema": f"{folder}/s.yaml", "seed": 1, "start": "2026-01-01", "partitions": 2}
    return reader.format("headwater").options(**{**fixed, **options}).load()


def digest(frame, *more):
    """The number of rows and a sum of their hashes, which does not depend on their order."""
    hashes = functions.xxhash64(*orders.columns).cast("decimal(38,0)")
    return [str(value) for value in frame.agg(functions.count("*"), functions.sum(hashes), *more).first()]


orders = load(spark.read, model="orders", rows=rows)
customers = load(spark.read, model="customers", rows=0).selectExpr("id AS customer", "1 AS known")
*sharded, joined = digest(orders.join(functions.broadcast(customers), "customer", "left"), functions.count("known"))
single = digest(spark.read.parquet(f"{folder}/single.parquet"))

stream = load(spark.readStream, model="orders", start=int(time.time() * 1000), rate=50)
query = stream.writeStream.format("memory").queryName("live").option("checkpointLocation", f"{folder}/offsets").start()
while query.isActive and sum(progress.numInputRows > 0 for progress in query.recentProgress) < 2:
    time.sleep(0.2)
failure = query.exception()
query.stop()
streamed = sorted(row.id for row in spark.table("live").select("id").collect())

print(json.dumps({"types": orders.dtypes, "sharded": sharded, "single": single, "joined": joined, "streamed": streamed, "failure": failure and str(failure)}))
spark.stop()
