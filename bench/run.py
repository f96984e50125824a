"""Times simc beside its peers, and writes target/bench/results.md and speed.svg. Arguments pick benchmarks."""

import statistics
import sys
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import agreement
import chart
from timing import CORES, WORK, output, peak_mebibytes, race

COMPILERS = ["g++", "clang++-19"]
CPP_FLAGS = "-O3 -march=native -fopenmp"
RAILROAD = "@bench/models/railroad.scenario"
YEAR = "365 --summary --threads {threads}"


class Model(NamedTuple):
    source: str
    options: str
    peer_arguments: str
    compared: list[str]
    coupling: float = 1


MODELS = {
    "railroad": Model(RAILROAD, "365", "365", []),
    "sick-sicker": Model(
        "@bench/models/sick-sicker.scenario", "30 --final --set people=4000000", "30 4000000", ["cost", "qalys"]
    ),
    "epidemic": Model("@examples/epidemic.scenario", "150", "150 1000000", ["state=Recovered"], coupling=3),
    "brownian": Model("@bench/models/brownian.scenario", "252 --final", "252 400000", ["price"]),
    "search": Model("@bench/models/search.scenario", "52 --final", "52 1000000", ["visits", "spent"]),
    "schelling": Model(
        "@examples/schelling.scenario", "20 --set size=400 --set agents=128000", "20 400 128000 2 8", ["alike"], 5
    ),
}
PARALLEL = [name for name in MODELS if name != "schelling"]

lines = ["| benchmark | simc | compared with | ratio |", "|---|--:|---|--:|"]
against_c: dict[str, float] = {}


def note(name: str, ours: str, other: str, ratio: str) -> None:
    lines.append(f"| {name} | {ours} | {other} | {ratio} |")
    print(lines[-1], flush=True)


def compare(name: str, ours: float, other: str, theirs: float, charted: bool = False) -> None:
    note(name, f"{ours:.3f} s", f"{other}, {theirs:.3f} s", f"{theirs / ours:.2f}×")
    if charted:
        against_c[name] = theirs / ours


@cache
def built(name: str) -> str:
    output(f"simc -O2 -o {name} {MODELS[name].source}")
    return f"./{name} {MODELS[name].options} --summary --threads {{threads}}"


@cache
def peers(source: str, arguments: str, flags: str = CPP_FLAGS) -> list[str]:
    for compiler in COMPILERS:
        output(f"{compiler} {flags} -o {source}-{compiler} @bench/peers/{source}")
    return [f"./{source}-{compiler} {arguments}" for compiler in COMPILERS]


def against_cpp(name: str) -> None:
    model, ours = MODELS[name], built(name)
    theirs, summary = peers(f"{name}.cpp", model.peer_arguments), output(ours)
    for peer in theirs:
        if name == "railroad":
            agreement.railroad(output(peer), summary)
        else:
            agreement.final_means(output(peer), summary, model.compared, model.coupling)
    time, alone, *others = race(ours, (ours, 1), *theirs)
    compare(name, time, "C++", min(others), charted=True)
    if name in PARALLEL:
        compare(f"{name}, {CORES} threads", time, "simc on 1", alone)
    if name == "railroad":
        alone, *others = race(*((command, 1) for command in [ours, *theirs]))
        compare("railroad, 1 thread", alone, "C++", min(others))


def text() -> None:
    built("railroad")
    theirs = peers("railroad-text.cpp", "30")
    agreement.text(output("./railroad-text.cpp-g++ 1"), output("./railroad 1"))
    time, *others = race("./railroad 30 --threads {threads}", *theirs)
    compare("railroad as text, 30 days", time, "C++ with `printf`", min(others), charted=True)


def floor() -> None:
    """Each model's mean number of draws, with nothing else to do."""
    output("simc -o draws @bench/models/draws.scenario")
    for name, objects, iterations in [("railroad", 500_000, 365), ("brownian", 800_000, 252)]:
        time, draws = race(built(name), f"./draws {iterations} --summary --final --set objects={objects}")
        compare(name, time, "about as many draws alone", draws)


def engines() -> None:
    output(f"simc --target jvm -o railroad.jar {RAILROAD}")
    output("javac -d . @bench/peers/Railroad.java")
    jit, jar, java = f"simc run {RAILROAD} {YEAR}", f"java -jar railroad.jar {YEAR}", "java -cp . Railroad 365"
    summary = output(built("railroad"))
    if not output(jit) == output(jar) == summary:
        raise SystemExit("the engines differ")
    agreement.railroad(output(java), summary)
    times = race(jit, jar, java, *peers("railroad.cpp", "365"), rounds=3)
    compare("railroad, `simc run`", times[0], "C++", min(times[3:]))
    compare("railroad, jar", times[1], "Java with a list of objects", times[2])


def python() -> None:
    ours, small = built("railroad"), 1000
    for name, script, scale in [("NumPy", "numpy", None), ("Numba", "numba", None), ("Mesa", "mesa", small)]:
        peer = f"python @bench/peers/railroad_{script}.py 365 {scale or ''}"
        agreement.railroad(output(peer), output(ours), scale or agreement.SCALE)
        time, theirs = race(ours, peer, rounds=3)
        compare("railroad", time, f"{name} on 1/100 of the travellers" if scale else name, theirs)


def compiling() -> None:
    cpp = [f"{compiler} {CPP_FLAGS} -o compiled @bench/peers/railroad.cpp" for compiler in COMPILERS]
    whole, tiny, *others = race(f"simc -O2 -o compiled {RAILROAD}", f"simc run {RAILROAD} {YEAR} --set scale=1", *cpp)
    compare("compiling the railroad", whole, "compiling the C++", min(others))
    compare("`simc run`, 7 travellers", tiny, "compiling the C++", min(others))


def scaling() -> None:
    railroad, epidemic = built("railroad"), built("epidemic")
    for name, usual, larger in [
        ("railroad, 10× the objects", railroad, f"{railroad} --set scale=1000000"),
        ("railroad, 10× the iterations", railroad, railroad.replace("365", "3650")),
        ("epidemic, 10× the objects", epidemic, f"{epidemic} --set people=10000000"),
    ]:
        time, more = race(usual, larger, rounds=3)
        note(name, f"{more:.3f} s", f"the usual size, {time:.3f} s", f"{more / time:.1f}× the time")


def memory() -> None:
    railroad, epidemic = built("railroad").replace("365", "14"), built("epidemic").replace("150", "3")
    note("railroad, 140,000,000 objects", f"{peak_mebibytes(f'{railroad} --set scale=20000000'):.0f} MiB", "", "")
    for people in [2_000_000, 200_000_000]:
        peak, members = peak_mebibytes(f"{epidemic} --set people={people}"), people / 2**20
        note(f"epidemic, {people:,} objects", f"{peak:.0f} MiB", f"their members, {members:.0f} MiB", "")


def plain(source: str, peer: str, flags: str = "") -> None:
    output(f"simc -O2 -o plain @bench/models/{source}")
    theirs = peers(peer, "", "-O2 -x c")
    # A result that is an exit status makes the status differ, so the shell drops it.
    ours, *theirs = [f"sh -c '{command}; true'" for command in [f"./plain {flags}", *theirs]]
    if not output(ours) == output(theirs[0]) != "":
        raise SystemExit(f"{source} and {peer} differ")
    time, *others = race(ours, *theirs)
    compare(source, time, "C at `-O2`", min(others), charted=True)


BENCHMARKS: dict[str, Callable[[], None]] = {
    **{name: partial(against_cpp, name) for name in MODELS},
    **{job.__name__: job for job in [text, floor, engines, python, compiling, scaling, memory]},
    "kal": partial(plain, "sort.kal", "sort.c"),
    "def": partial(plain, "fibonacci.def", "fibonacci.c", "--print-result"),
}


def main(names: list[str]) -> None:
    if not set(names) <= set(BENCHMARKS):
        raise SystemExit(f"the benchmarks are: {' '.join(BENCHMARKS)}")
    for name in names or BENCHMARKS:
        BENCHMARKS[name]()
    if set(PARALLEL) <= set(against_c):
        mean = statistics.geometric_mean(against_c[name] for name in PARALLEL)
        note("geometric mean of the five parallel models", "", "C++", f"{mean:.2f}×")
    (WORK / "results.md").write_text("\n".join(lines) + "\n")
    if against_c:
        chart.draw(against_c, WORK / "speed.svg")


main(sys.argv[1:])
