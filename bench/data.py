"""Tables in, and groups out."""

import csv
import math
import re
import time
from collections.abc import Callable
from dataclasses import replace

import duckdb
from catalogue import MARKOV, MODELS, Model
from programs import built, executable
from timing import CORES, PROJECT, ROUNDS, WORK, output, peak_mebibytes, race, seconds

from table import compare_times, note

ROWS = 10_000_000
# An int, a float and an enum.
COLUMN_MEBIBYTES = ROWS * (8 + 8 + 1) / 2**20
SPARE_MEBIBYTES = 64
CENSUS = f"""
    select range as person, hash(range, 1) % 100 as age, if(hash(range, 2) % 2 = 0, 'Female', 'Male') as sex,
        hash(range, 3) % 9000000 / 100 as income, 'R' || hash(range, 4) % 12 as region
    from range({ROWS})
"""


def variant(model: Model, name: str, pattern: str, replacement: str) -> Model:
    source = (PROJECT / model.source.removeprefix("@")).read_text()
    changed, count = re.subn(pattern, replacement, source, flags=re.DOTALL)
    if count != 1:
        raise SystemExit(f"{model.source} has `{pattern}` {count} times")
    (WORK / f"{name}.scenario").write_text(changed)
    return replace(model, source=f"{name}.scenario")


def census() -> None:
    """simc's time is the whole process's, and includes making the objects. DuckDB's is that of one statement."""
    command = f"{executable('@bench/models/census.scenario')} --summary --table census.csv=large.csv"
    path, database = WORK / "large.csv", duckdb.connect(config={"threads": CORES})
    database.sql(f"copy ({CENSUS}) to '{path}'")

    def read() -> float:
        database.sql("drop table if exists people")
        start = time.perf_counter()
        database.sql(f"create table people as select age, sex, income from '{path}'")
        return time.perf_counter() - start

    ours, theirs = (min(times) for times in zip(*((seconds(command), read()) for _ in range(ROUNDS)), strict=True))
    sums = database.sql("select sum(age), sum(income), count_if(sex = 'Female') from people").fetchall()[0]
    for row, expected in zip(csv.DictReader(output(command).splitlines()), sums, strict=True):
        if not math.isclose(float(row["sum"]), expected, rel_tol=1e-11):
            raise SystemExit(f"simc and DuckDB differ on {row['variable']}")
    compare_times(f"reading {ROWS:,} rows", ours, "DuckDB", theirs, limit=2)
    peak, limit = peak_mebibytes(command), COLUMN_MEBIBYTES + SPARE_MEBIBYTES
    target = f"at most {limit:.0f} MiB{'' if peak <= limit else ', missed'}"
    note(f"reading {ROWS:,} rows", f"{peak:.0f} MiB", f"their columns, {COLUMN_MEBIBYTES:.0f} MiB", "", target)
    path.unlink()


def groups() -> None:
    plain = built(MODELS["sick-sicker"])
    model = variant(MODELS["sick-sicker"], "districts", "type Person {", r"\g<0> watched int district = 1 ... 200;")
    ours, theirs = race(f"{built(model)} --by district", plain)
    compare_times("sick-sicker, `--by` with 200 groups", ours, "no groups", theirs, limit=1.3)


def replaced_matrix() -> None:
    """The aim is the same speed, and 5% is left for noise."""
    plain, stages = built(MARKOV), ["Well", "Mild", "Moderate", "Severe", "Remission", "Dead"]
    rows = re.findall(r"\{(0\.[^{}]*)\}", (PROJECT / MARKOV.source.removeprefix("@")).read_text())
    for name, matrix in [("next.csv", rows[::-1]), ("moves.csv", rows)]:
        lines = [",".join(["", *stages]), *(f"{stage},{row}" for stage, row in zip(stages, matrix, strict=True))]
        (WORK / name).write_text("\n".join(lines))
    model = variant(MARKOV, "markov-table", r"= \{\s*\{0\.97.*?\}\};", 'from "next.csv";')
    command = f"{built(model)} --table next.csv=moves.csv"
    if output(command) != output(plain):
        raise SystemExit("markov differs with `--table`")
    ours, theirs = race(command, plain, rounds=3 * ROUNDS)
    compare_times("markov, its matrix from `--table`", ours, "literals", theirs, limit=1.05)


BENCHMARKS: dict[str, Callable[[], None]] = {job.__name__: job for job in [census, groups, replaced_matrix]}
