"""Runs commands side by side."""

import os
import shlex
import subprocess
import time
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
WORK = PROJECT / "target/bench"
ROUNDS = int(os.environ.get("ROUNDS", "7"))
CORES = len(os.sched_getaffinity(0))


def output(command: str, threads: int = CORES, stdout: int = subprocess.PIPE) -> str:
    """In the command, `simc` is the built one, `@` the project's folder, and `{threads}` the count."""
    WORK.mkdir(parents=True, exist_ok=True)
    words = [word.replace("@", f"{PROJECT}/") for word in shlex.split(command.format(threads=threads))]
    settings = {
        "OMP_NUM_THREADS": str(threads),
        "NUMBA_NUM_THREADS": str(threads),
        "NUMBA_CACHE_DIR": str(WORK),
        "PATH": f"{PROJECT}/target/release:{PROJECT}/target/python/bin:{os.environ['PATH']}",
    }
    return subprocess.run(words, cwd=WORK, env=os.environ | settings, stdout=stdout, text=True, check=True).stdout


def seconds(command: str, threads: int = CORES) -> float:
    start = time.perf_counter()
    output(command, threads, subprocess.DEVNULL)
    return time.perf_counter() - start


def race(*runs: str | tuple[str, int], rounds: int = ROUNDS) -> list[float]:
    """Each command's best whole-process time, over rounds in which they take turns. Noise only ever adds time."""
    pairs = [(run, CORES) if isinstance(run, str) else run for run in runs]
    times = [[seconds(command, threads) for command, threads in pairs] for _ in range(rounds)]
    return [min(column) for column in zip(*times, strict=True)]


def peak_mebibytes(command: str) -> float:
    output(f"/usr/bin/time -f %M -o peak {command}", stdout=subprocess.DEVNULL)
    return int((WORK / "peak").read_text()) / 1024
