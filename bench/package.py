"""The Python package. It runs in this process, from the checkout."""

import functools
import os
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

import pyarrow.parquet
from catalogue import MODELS
from programs import built
from timing import PROJECT, ROUNDS, WORK, output

from table import compare_times, note

SOURCE = """int n = 1000; float p = 0.5;
    type T { watched float x; watched int k; void iterate(int t) { x += 0.0 ... p; k += 1 ... 6; } } create n of T();"""
MOST_MILLISECONDS = 5


@functools.cache
def package() -> Any:
    sys.path.append(str(PROJECT / "python"))
    os.environ["PATH"] = f"{PROJECT}/target/release:{os.environ['PATH']}"
    import simc

    return simc


def model(*path: str, **keywords: str) -> Any:
    return package().Model(*path, **keywords)


def best_times(*jobs: Callable[[], object], rounds: int = ROUNDS) -> list[float]:
    def seconds(job: Callable[[], object]) -> float:
        start = time.perf_counter()
        job()
        return time.perf_counter() - start

    return [min(times) for times in zip(*([seconds(job) for job in jobs] for _ in range(rounds)), strict=True)]


def mebibytes() -> float:
    """Of this process and those that it has started."""
    pid = str(os.getpid())
    sizes = subprocess.check_output(["ps", "-o", "rss=", "--pid", pid, "--ppid", pid], text=True)
    return sum(map(int, sizes.split())) / 1024


def repeat(job: Callable[[int], object], times: int) -> tuple[float, float, float]:
    """Gives the mean time in milliseconds, and the memory after a fifth of the times and after all."""
    for number in range(times // 5):
        job(number)
    early, start = mebibytes(), time.perf_counter()
    for number in range(times // 5, times):
        job(number)
    return 1000 * (time.perf_counter() - start) / (times - times // 5), early, mebibytes()


def short_runs() -> None:
    small = model(source=SOURCE)
    cost, early, late = repeat(lambda seed: small.run(10, seed=seed, set={"p": 0.3}), 10_000)
    target = f"at most {MOST_MILLISECONDS} ms{'' if cost <= MOST_MILLISECONDS else ', missed'}"
    note("a run of 1,000 objects and 10 iterations", f"{cost:.2f} ms", "", "", target)
    note("10,000 such runs", f"{late:.0f} MiB", f"2,000 runs, {early:.0f} MiB", "")


def many_models() -> None:
    cost, early, late = repeat(lambda number: model(source=SOURCE.replace("1000", str(number))), 1000)
    note(f"compiling 1,000 models, {cost:.0f} ms each", f"{late:.0f} MiB", f"200 models, {early:.0f} MiB", "")


def long_run() -> None:
    """The package's time includes compiling."""
    large = MODELS["claims"].scaled(20)
    path, command = large.source.replace("@", f"{PROJECT}/"), built(large)
    ours, theirs = best_times(
        lambda: model(path).run(large.iterations, summary=True, final=True, set={"policies": large.size}),
        lambda: output(command),
        rounds=3,
    )
    compare_times("claims, 20× the objects", ours, "the executable", theirs, limit=1.2)


def many_rows() -> None:
    """The package's time includes simulating."""
    large, path = model(source=SOURCE), WORK / "rows.parquet"
    large.run(10, set={"n": 1_000_000}, output=path)
    if not large.run(10, set={"n": 1_000_000}).equals(pyarrow.parquet.read_table(path)):
        raise SystemExit("the package and Parquet differ")
    ours, theirs = best_times(lambda: large.run(10, set={"n": 1_000_000}), lambda: pyarrow.parquet.read_table(path))
    compare_times("10,000,000 rows of results", ours, "pyarrow from Parquet", theirs, limit=1)
    path.unlink()


BENCHMARKS: dict[str, Callable[[], None]] = {
    job.__name__: job for job in [short_runs, many_models, long_run, many_rows]
}
