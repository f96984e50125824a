"""The models whose objects interact. Only whole runs of them are independent, so agreement goes by replications."""

import csv
import math
import statistics
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from agreement import require_close
from catalogue import example, own
from programs import executable, peers
from timing import PROJECT, output, peak_mebibytes, race

from table import against_c, at_least, at_most, compare, note

REPLICATIONS = 24
UNTIMED_LOWEST_TARGET = 0.7
GROWTH_ALLOWED = 1.2


@dataclass(frozen=True)
class Society:
    source: str
    peer: str
    iterations: int
    # The parameters that grow with the population, in the peer's order, each with its value and its power of the scale.
    sizes: dict[str, tuple[float, float]]
    # What the peer prints, as a summary's type, variable and column.
    figures: dict[str, tuple[str, str, str]]
    target: float | None = None
    options: str = "--final"
    peer_options: str = ""
    scale: float = 1

    def values(self) -> dict[str, int]:
        return {name: round(value * self.scale**power) for name, (value, power) in self.sizes.items()}

    def ours(self) -> str:
        settings = " ".join(f"--set {name}={value}" for name, value in self.values().items())
        return f"{executable(self.source)} {self.iterations} --summary {self.options} {settings} --threads {{threads}}"

    def theirs(self) -> list[str]:
        return peers(self.peer, f"{self.iterations} {' '.join(map(str, self.values().values()))} {self.peer_options}")


def mean_of(owner: str, variable: str) -> dict[str, tuple[str, str, str]]:
    return {variable: (owner, variable, "mean")}


SEEN = mean_of("Bird", "seen")
RECOVERED = mean_of("Person", "state=Recovered")
SOCIETIES = {
    "schelling": Society(
        *example("schelling"), 20, {"size": (1000, 0.5), "residents": (800_000, 1)}, mean_of("Resident", "happy"), 1
    ),
    "wolf-sheep": Society(
        *example("wolf-sheep"),
        100,
        {"size": (1000, 0.5), "sheep": (100_000, 1), "wolves": (50_000, 1)},
        {"sheep": ("Sheep", "energy", "count"), "wolves": ("Wolf", "energy", "count")},
        0.7,
    ),
    "flocking": Society(
        *example("flocking"), 3000, {"birds": (400, 1), "size": (150, 0.5)}, SEEN, 0.8, peer_options="15"
    ),
    "big-flock": Society(
        "@bench/models/big-flock.scenario",
        "flocking.cpp",
        20,
        {"birds": (200_000, 1), "size": (1000, 0.5)},
        SEEN,
        2,
        peer_options="5 at-once",
    ),
    "network": Society(*example("network"), 100, {"people": (1_000_000, 1)}, RECOVERED, 1, options=""),
    "demography": Society(
        *example("demography"),
        100,
        {"people": (4_000_000, 1)},
        {"living": ("Person", "age", "count"), "pensions": ("Scenario", "pensions", "sum"), **mean_of("Person", "age")},
        2,
        options="",
    ),
    "households": Society(*example("households"), 40, {"households": (1_000_000, 1)}, RECOVERED, options=""),
    "traders": Society(*own("traders"), 40, {"traders": (500_000, 1)}, mean_of("Trader", "is_poor")),
    "rumour": Society(*own("rumour"), 50, {"people": (300_000, 1), "size": (1000, 0.5)}, mean_of("Person", "knows")),
    "voters": Society(*own("voters"), 40, {"voters": (400_000, 1)}, mean_of("Voter", "in_favour")),
    "foragers": Society(
        *own("foragers"),
        60,
        {"foragers": (100_000, 1), "size": (700, 0.5)},
        {"living": ("Forager", "store", "count")},
    ),
    "employers": Society(
        *own("employers"), 100, {"workers": (1_000_000, 1), "firms": (50_000, 1)}, mean_of("Worker", "earnings")
    ),
    "contagion": Society(*own("contagion"), 60, {"people": (300_000, 1), "size": (1000, 0.5)}, RECOVERED),
    "couples": Society(
        *own("couples"),
        60,
        {"people": (1_000_000, 1)},
        {"living": ("Person", "age", "count"), **mean_of("Person", "age")},
    ),
    "shoppers": Society(
        *own("shoppers"),
        30,
        {"shoppers": (300_000, 1), "shops": (10_000, 1), "size": (1000, 0.5)},
        mean_of("Shopper", "spent"),
    ),
    "opinions": Society(*own("opinions"), 40, {"people": (300_000, 1)}, mean_of("Person", "is_moderate")),
    "clinics": Society(*own("clinics"), 200, {"clinics": (5_000, 1)}, mean_of("Clinic", "days_waited")),
    "woods": Society(*own("woods"), 100, {"size": (700, 0.5)}, mean_of("Plot", "cover=Green")),
    "alms": Society(*own("alms"), 30, {"people": (300_000, 1), "size": (500, 0.5)}, mean_of("Person", "is_broke")),
    "tenants": Society(
        *own("tenants"), 60, {"tenants": (400_000, 1), "homes": (500_000, 1)}, mean_of("Tenant", "comfort")
    ),
    "cultures": Society(*own("cultures"), 40, {"size": (500, 0.5)}, mean_of("Village", "shared")),
    "magnets": Society(*own("magnets"), 40, {"size": (500, 0.5)}, mean_of("Site", "agrees")),
    "crowding": Society(
        *own("untimed/crowding"), 40, {"people": (200_000, 1), "size": (600, 0.5)}, mean_of("Person", "is_crowded")
    ),
    "followers": Society(*own("untimed/followers"), 40, {"readers": (300_000, 1)}, mean_of("Reader", "disagrees")),
    "anglers": Society(
        *own("untimed/anglers"),
        50,
        {"fish": (300_000, 1), "boats": (20_000, 1), "size": (1000, 0.5)},
        mean_of("Boat", "caught"),
    ),
}
UNTIMED = ["crowding", "followers", "anglers"]
# At these scales and lengths they are the large models of ABMFrameworksComparison.
BESIDE_MESA = {"schelling": (0.01, 20), "wolf-sheep": (0.01, 100), "flocking": (1, 100)}


def label(name: str) -> str:
    return f"{name} (not tuned for)" if name in UNTIMED else name


def require_agreement(society: Society, commands: list[str]) -> None:
    """Each peer's one run must look like one more of simc's."""
    final = replace(society, options=f"--final --replications {REPLICATIONS}")
    rows = list(csv.DictReader(output(final.ours()).splitlines()))
    for command in commands:
        theirs = dict(line.rsplit(maxsplit=1) for line in output(command).splitlines())
        for name, (owner, variable, column) in society.figures.items():
            ours = [float(row[column]) for row in rows if (row["type"], row["variable"]) == (owner, variable)]
            error = statistics.stdev(ours) * math.sqrt(1 + 1 / len(ours))
            require_close(f"{name} of {command}", float(theirs[name]), statistics.mean(ours), error)


def against_cpp(name: str) -> None:
    society = SOCIETIES[name]
    # Left alone for long, a flock ends in one of a few shapes, and the runs then have no one mean.
    small = replace(society, iterations=100) if name == "flocking" else replace(society, scale=0.04)
    require_agreement(small, small.theirs())
    time, *others = race(society.ours(), *society.theirs(), rounds=3)
    compare(label(name), time, "C++", min(others), charted=True, target=society.target)


def lines(path: str) -> int:
    """Those with code."""
    texts = (line.strip() for line in Path(path.replace("@", f"{PROJECT}/")).read_text().splitlines())
    return sum(bool(text) and not text.startswith(("//", "#", '"""')) for text in texts)


def beside_mesa() -> None:
    for name, (scale, iterations) in BESIDE_MESA.items():
        society = replace(SOCIETIES[name], scale=scale, iterations=iterations)
        script = f"@bench/peers/{name.replace('-', '_')}_mesa.py"
        require_agreement(society, [f"python {script} {iterations}"])
        time, theirs = race(society.ours(), f"python {script} {iterations}", rounds=3)
        compare(f"{name}, default size, {lines(society.source)} lines", time, f"Mesa, {lines(script)} lines", theirs)


def growth() -> None:
    """From a tenth of the usual size. A flock of 40 would be another model, so that one starts from its usual size."""
    for name, society in SOCIETIES.items():
        if society.target is None:
            continue
        small = replace(society, iterations=100) if name == "flocking" else replace(society, scale=0.1)
        large = replace(small, scale=10 * small.scale)
        before, after = (race(size.ours(), *size.theirs(), rounds=2) for size in (small, large))
        ours, theirs = after[0] / before[0], min(after[1:]) / min(before[1:])
        note(
            f"{name}, 10× the objects",
            f"{ours:.1f}× the time",
            f"C++, {theirs:.1f}× the time",
            f"{ours / theirs:.2f}× the growth",
            at_most(ours / theirs, GROWTH_ALLOWED),
        )


def steady() -> None:
    command = executable("@bench/models/steady.scenario")
    early, late = (peak_mebibytes(f"{command} {iterations} --summary --final") for iterations in (100, 10_000))
    note("births and deaths, 10,000 iterations", f"{late:.1f} MiB", f"100 iterations, {early:.1f} MiB", "")


def summarise() -> None:
    if all(label(name) in against_c for name in UNTIMED):
        lowest = min(against_c[label(name)] for name in UNTIMED)
        title = "lowest of the interacting models not tuned for"
        note(title, "", "C++", f"{lowest:.2f}×", at_least(lowest, UNTIMED_LOWEST_TARGET))


BENCHMARKS: dict[str, Callable[[], None]] = {
    **{name: partial(against_cpp, name) for name in SOCIETIES},
    "mesa": beside_mesa,
    "society-growth": growth,
    "steady": steady,
}
