"""A peer counts only if its statistics are simc's, within the noise of two different generators."""

import csv
import math

TYPES = {"Commuter": 5, "BusinessMan": 1, "Student": 1}
SCALE = 100_000
STANDARD_ERRORS = 5


def require_close(what: str, theirs: float, ours: float, error: float) -> None:
    if not abs(theirs - ours) <= STANDARD_ERRORS * error:
        raise SystemExit(f"{what}: the peer has {theirs}, and simc {ours} ± {error}")


def railroad(peer: str, summary: str, scale: int = SCALE) -> None:
    """The peer prints a line a day: the day, then each type's riders."""
    days = [[int(cell) for cell in line.split(",")] for line in peer.splitlines()]
    for row in csv.DictReader(summary.splitlines()):
        size, share = TYPES[row["type"]], float(row["mean"])
        riders = days[int(row["iteration"]) - 1][1 + list(TYPES).index(row["type"])]
        error = float(row["sd"]) * math.sqrt((1 / scale + 1 / SCALE) / size)
        require_close(f"{row['type']} on day {row['iteration']}", riders / (size * scale), share, error)


def text(peer: str, ours: str) -> None:
    for name, size in TYPES.items():
        line = f"Siml/{name}/train (1): true\n"
        require_close(line, peer.count(line), ours.count(line), math.sqrt(size * SCALE / 2))
    require_close("lines", peer.count("\n"), ours.count("\n"), 0)


def final_means(peer: str, summary: str, variables: list[str], coupling: float) -> None:
    """The peer prints `variable mean` lines. Objects that affect each other widen the error by `coupling`."""
    theirs = dict(line.split() for line in peer.splitlines())
    ours = {row["variable"]: row for row in csv.DictReader(summary.splitlines())}
    for variable in variables:
        row = ours[variable]
        error = coupling * float(row["sd"]) * math.sqrt(2 / int(row["count"]))
        require_close(variable, float(theirs[variable]), float(row["mean"]), error)


def final_tallies(peer: str, summary: str, tallies: dict[str, float], coupling: float) -> None:
    """A global has no spread of its own to go by. If no object adds more than m, a total T has a variance below mT."""
    theirs = dict(line.split() for line in peer.splitlines())
    ours = {row["variable"]: float(row["sum"]) for row in csv.DictReader(summary.splitlines())}
    for variable, most in tallies.items():
        error = coupling * math.sqrt(2 * most * ours[variable])
        require_close(variable, float(theirs[variable]), ours[variable], error)
