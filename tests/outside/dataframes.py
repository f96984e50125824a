"""Parquet and CSV results, as pyarrow, DuckDB and pandas read them."""

import subprocess
from pathlib import Path

import duckdb
import pandas
import pyarrow.parquet

Path("m.scenario").write_text("""
    enum Mode { Bus, Car } float p = 0.5;
    type A {
        watched int n = id(); watched float x; watched bool b; watched Mode mode; watched int either, mixed;
        void iterate(int t) { x = normal(0.0, 1e-3); b = bernoulli(p); mode = b ? Car : Bus; }
    }
    type B { watched float either = 0.5; watched bool mixed; void iterate(int t) {} }
    int others; create 40000 of A(); create others of B();
""")


def run(args, engine="jit"):
    for name in ["r.csv", "r.parquet"]:
        subprocess.run(["simc", "run", "m.scenario", "--engine", engine, "-o", name, *args.split()], check=True)
    table, frame = pyarrow.parquet.read_table("r.parquet"), pandas.read_csv("r.csv", float_precision="round_trip")
    assert table.column_names == list(frame.columns) and table.num_rows == len(frame) > 0
    return table, frame


def assert_agree(columns):
    parquet, csv = (
        f"select {columns} from {source}" for source in ["'r.parquet'", "read_csv('r.csv', sample_size=-1)"]
    )
    assert duckdb.sql(parquet).fetchall() == duckdb.sql(csv).fetchall()


for engine in ["jit", "llvm", "jvm"]:
    table, frame = run("3 --seed 7", engine)
    types = {field.name: str(field.type) for field in table.schema}
    expected = {"n": "int64", "x": "double", "b": "bool", "mode": "string", "either": "double", "mixed": "string"}
    assert types == {"iteration": "int64", "type": "string", "id": "int64"} | expected, types
    assert [frame[name].dtype.kind for name in ["iteration", "n", "x", "b"]] == ["i", "i", "f", "b"]
    for name in ["iteration", "type", "id", "n", "x", "b", "mode", "either"]:
        assert table[name].to_pylist() == frame[name].tolist(), name
    facts = {key.decode(): value.decode() for key, value in table.schema.metadata.items()}
    assert facts["simc.seed"] == "7" and "--seed 7" in facts["simc.options"], facts
    assert len(facts["simc.model"]) == 64 and facts["simc.version"], facts

table, frame = run("2 --set others=2")
assert table["n"].null_count == 4 and set(table["mixed"].to_pylist()) == {"0", "false"}
assert_agree("* exclude (mixed)")
for args in ["--summary --sweep p=0.1,0.9 --replications 2", "--across --sweep p=0.1,0.9 --replications 3"]:
    table, frame = run(f"2 {args}")
    assert table["mean"].to_pylist() == frame["mean"].tolist()
    assert_agree("*")
