"""Headwater as a data source for PySpark 4. See docs/scale.md.

    spark.dataSource.register(HeadwaterSource)
    spark.read.format("headwater").option("schema", "shop.yaml").option("model", "orders").option("rows", 10**7).load()

Each partition runs one shard of `headwater generate` into a temporary Parquet file, so the columns have the types of
the schema. Headwater and the schema file must be on the driver and on every executor.
"""

import json
import os
import secrets
import shlex
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from datetime import datetime, timezone

import pyarrow as pa
import pyarrow.parquet as pq
from pyspark import cloudpickle
from pyspark.sql.datasource import DataSource, DataSourceReader, DataSourceStreamReader, InputPartition
from pyspark.sql.pandas.types import from_arrow_schema, to_arrow_schema

# Spark's helper processes get this module's code with the data source, and need not import it.
cloudpickle.register_pickle_by_value(sys.modules[__name__])

# Options that are passed on as the flag of the same name.
FLAGS = ("model", "rows", "until", "rate", "locale", "scale", "from", "overrides")
OPTIONS = ("schema", "seed", "start", "partitions", "command", "path", *FLAGS)


def now_ms():
    return int(time.time() * 1000)


def epoch_ms(text):
    """Every shard must get the same start, so a time relative to now is not accepted."""
    if text.isdigit():
        return int(text)
    try:
        moment = datetime.fromisoformat(text.replace("Z", "+00:00"))
    except ValueError:
        raise ValueError(f"start: expected ISO 8601 or epoch milliseconds, found {text!r}") from None
    return round(moment.replace(tzinfo=moment.tzinfo or timezone.utc).timestamp() * 1000)


class Run:
    """One run of Headwater, with all that its shards must agree on."""

    def __init__(self, options):
        unknown = [name for name in options if name.lower() not in OPTIONS]
        if unknown or "schema" not in options:
            found = f"unknown option {unknown[0]!r}" if unknown else "the option 'schema' is missing"
            raise ValueError(f"{found}; the options are {', '.join(OPTIONS)}")
        self.command = shlex.split(options.get("command", "headwater"))
        self.schema_file = os.path.abspath(options["schema"])
        self.partitions = int(options.get("partitions", 8))
        if self.partitions < 1:
            raise ValueError(f"partitions: expected at least 1, found {self.partitions}")
        self.flags = {name: options[name] for name in FLAGS if name in options}
        self.seed = options.get("seed", str(secrets.randbits(47)))
        self.start = epoch_ms(options["start"]) if "start" in options else now_ms()

    @contextmanager
    def parquet(self, **more):
        """Generates into a temporary file, and yields it open."""
        flags = {"seed": self.seed, "start": self.start, **self.flags, **more}
        with tempfile.TemporaryDirectory(prefix="headwater-") as folder:
            arguments = [f"--{name}={value}" for name, value in flags.items() if value is not None]
            command = [*self.command, "generate", self.schema_file, f"--out={folder}/part.parquet", *arguments]
            done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
            if done.returncode != 0:
                raise RuntimeError(f"headwater failed: {errors_in(done.stderr)}")
            files = sorted(os.listdir(folder))
            if len(files) != 1:
                raise ValueError(f"this schema has several tables ({', '.join(files)}); set the option 'model'")
            with pq.ParquetFile(os.path.join(folder, files[0])) as file:
                yield file

    def batches(self, spark_schema, **more):
        target = to_arrow_schema(spark_schema, timezone="UTC")
        with self.parquet(**more) as file:
            for batch in file.iter_batches():
                yield from pa.Table.from_batches([batch]).select(target.names).cast(target).to_batches()


def errors_in(log):
    lines = [json.loads(line) if line.startswith("{") else {"msg": line, "level": "error"} for line in log.splitlines()]
    return "\n".join(line["msg"] for line in lines if line.get("level") == "error")


class BatchReader(DataSourceReader):
    def __init__(self, run, schema):
        self.run = run
        self.schema = schema

    def partitions(self):
        return [InputPartition(index) for index in range(self.run.partitions)]

    def read(self, partition):
        return self.run.batches(self.schema, shard=f"{partition.value}/{self.run.partitions}")


class StreamReader(DataSourceStreamReader):
    """An offset is an event time. It carries the seed and start too, so a restarted query continues the same run."""

    def __init__(self, run, schema):
        if "until" in run.flags:
            raise ValueError("a stream takes no 'until'; stop the query instead")
        self.run = run
        self.schema = schema

    def initialOffset(self):
        return self.offset_at(self.run.start)

    def latestOffset(self):
        return self.offset_at(max(self.run.start, now_ms()))

    def offset_at(self, ms):
        return {"time": ms, "seed": self.run.seed, "start": self.run.start}

    def partitions(self, start, end):
        self.run.seed, self.run.start = start["seed"], start["start"]
        window = {"seed": start["seed"], "start": start["start"], "since": start["time"], "until": end["time"]}
        count = self.run.partitions
        return [InputPartition({**window, "shard": f"{index}/{count}"}) for index in range(count)]

    def read(self, partition):
        window = partition.value
        return self.run.batches(self.schema, **window) if window["until"] > window["since"] else iter(())


class HeadwaterSource(DataSource):
    def __init__(self, options):
        super().__init__(options)
        self.run = Run(options)

    @classmethod
    def name(cls):
        return "headwater"

    def schema(self):
        with self.run.parquet(rows=0, until=None) as file:
            return from_arrow_schema(file.schema_arrow)

    def reader(self, schema):
        return BatchReader(self.run, schema)

    def streamReader(self, schema):
        return StreamReader(self.run, schema)
