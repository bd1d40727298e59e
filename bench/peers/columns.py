"""The columns of bench/workloads/columns.yaml, made by Rand Engine: columns.py FORMAT ROWS FILE"""
import sys

from rand_engine import DataGenerator


def column(method, **kwargs):
    return {"method": method, "kwargs": kwargs}


SPEC = {
    "id": column("uuid4"),
    "account": column("integers", min=1, max=1_000_000),
    "quantity": column("integers", min=1, max=100),
    "price": column("floats", min=0, max=1000, decimals=2),
    "score": column("floats_normal", mean=100, std=15, decimals=2),
    "active": column("booleans", true_prob=0.5),
    "plan": column("distincts", distincts=["free", "basic", "team", "enterprise"]),
    "day": column("dates", start="2020-01-01", end="2025-12-31"),
}

file_format, rows, path = sys.argv[1:]
DataGenerator(SPEC, seed=1).size(int(rows)).write.format(file_format).save(path)
