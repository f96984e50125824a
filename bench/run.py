"""Times simc beside its peers, and writes target/bench/results.md and speed.svg.

Arguments pick benchmarks, or groups of them. `agreement` only checks the ordinary models' peers, and times nothing.
"""

import statistics
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import agreement
import chart
import data
import grammars
import package
import societies
from catalogue import MODELS, PARALLEL, TARGETS, TUNING, UNTIMED, UNTIMED_LOWEST_TARGET, UNTIMED_MEAN_TARGET, Model
from programs import COMPILERS, CPP_FLAGS, built, peers, run_at_once
from timing import CORES, WORK, output, peak_mebibytes, race

import table
from table import against_c, at_least, compare, compare_times, note

RAILROAD, EPIDEMIC = MODELS["railroad"], MODELS["epidemic"]
TINY = replace(RAILROAD, size=1)
# How many times its usual size keeps a model's executable busy for several seconds.
LONG_RUNS = {"railroad": 25, "annuity": 20, "claims": 20}


def label(name: str) -> str:
    return f"{name} (not tuned for)" if name in UNTIMED else name


def require_agreement(model: Model) -> None:
    summary = output(built(model))
    for peer in peers(model.peer, model.peer_arguments):
        theirs = output(peer)
        if model is RAILROAD:
            agreement.railroad(theirs, summary)
        else:
            agreement.final_means(theirs, summary, model.means, model.coupling)
            agreement.final_tallies(theirs, summary, model.tallies, model.coupling)


def agreement_alone() -> None:
    for name in [*TARGETS, *TUNING, *UNTIMED]:
        require_agreement(MODELS[name].scaled(0.25))
        print(f"{name} agrees with its peer", flush=True)


def against_cpp(name: str) -> None:
    model = MODELS[name]
    require_agreement(model)
    ours, theirs = built(model), peers(model.peer, model.peer_arguments)
    on_one_thread = [(ours, 1)] if name in PARALLEL else []
    time, *others = race(ours, *theirs, *on_one_thread)
    compare(label(name), time, "C++", min(others[: len(theirs)]), charted=True, target=TARGETS.get(name))
    if on_one_thread:
        compare(f"{name}, {CORES} threads", time, "simc on 1", others[-1])
    if name == "railroad":
        alone, *others = race(*((command, 1) for command in [ours, *theirs]))
        compare("railroad, 1 thread", alone, "C++", min(others))


def long_run(name: str) -> None:
    model = MODELS[name].scaled(LONG_RUNS[name])
    commands = run_at_once(model), built(model)
    if output(commands[0]) != output(commands[1]):
        raise SystemExit(f"`simc run` and the executable differ on {name}")
    time, theirs = race(*commands, rounds=3)
    compare_times(f"{name}, {LONG_RUNS[name]}× the objects, `simc run`", time, "the executable", theirs, limit=1.2)


def start_up() -> None:
    """The aim is to start no later. A run takes milliseconds, so there are many rounds, and 5% is left for noise."""
    time, jit = race(run_at_once(TINY), run_at_once(TINY, "--engine jit"), rounds=30)
    compare_times("start-up of `simc run`, 7 travellers", time, "`--engine jit`", jit, limit=1.05)


def text() -> None:
    built(RAILROAD)
    theirs = peers("railroad-text.cpp", "30")
    agreement.text(output("./railroad-text.cpp-g++ 1"), output("./railroad 1"))
    time, *others = race("./railroad 30 --threads {threads}", *theirs)
    compare("railroad as text, 30 days", time, "C++ with `printf`", min(others), charted=True)


def floor() -> None:
    """Each model's mean number of draws, with nothing else to do."""
    output("simc -o draws @bench/models/draws.scenario")
    for name, objects, iterations in [("railroad", 500_000, 365), ("brownian", 800_000, 252)]:
        time, draws = race(built(MODELS[name]), f"./draws {iterations} --summary --final --set objects={objects}")
        compare(name, time, "about as many draws alone", draws)


def engines() -> None:
    output(f"simc --target jvm -o railroad.jar {RAILROAD.source}")
    output("javac -d . @bench/peers/Railroad.java")
    jit, jar, java = run_at_once(RAILROAD), f"java -jar railroad.jar {RAILROAD.arguments}", "java -cp . Railroad 365"
    summary = output(built(RAILROAD))
    if not output(jit) == output(jar) == summary:
        raise SystemExit("the engines differ")
    agreement.railroad(output(java), summary)
    times = race(jit, jar, java, *peers("railroad.cpp", "365"), rounds=3)
    compare("railroad, `simc run`", times[0], "C++", min(times[3:]))
    compare("railroad, jar", times[1], "Java with a list of objects", times[2])


def python() -> None:
    ours, small = built(RAILROAD), 1000
    for name, script, scale in [("NumPy", "numpy", None), ("Numba", "numba", None), ("Mesa", "mesa", small)]:
        peer = f"python @bench/peers/railroad_{script}.py 365 {scale or ''}"
        agreement.railroad(output(peer), output(ours), scale or agreement.SCALE)
        time, theirs = race(ours, peer, rounds=3)
        compare("railroad", time, f"{name} on 1/100 of the travellers" if scale else name, theirs)


def compiling() -> None:
    cpp = [f"{compiler} {CPP_FLAGS} -o compiled @bench/peers/railroad.cpp" for compiler in COMPILERS]
    whole, tiny, *others = race(f"simc -O2 -o compiled {RAILROAD.source}", run_at_once(TINY), *cpp)
    compare("compiling the railroad", whole, "compiling the C++", min(others))
    compare("`simc run`, 7 travellers", tiny, "compiling the C++", min(others))


def scaling() -> None:
    for name, usual, larger in [
        ("railroad, 10× the objects", RAILROAD, RAILROAD.scaled(10)),
        ("railroad, 10× the iterations", RAILROAD, RAILROAD.lasting(3650)),
        ("epidemic, 10× the objects", EPIDEMIC, EPIDEMIC.scaled(10)),
    ]:
        time, more = race(built(usual), built(larger), rounds=3)
        note(name, f"{more:.3f} s", f"the usual size, {time:.3f} s", f"{more / time:.1f}× the time")


def memory() -> None:
    note("railroad, 140,000,000 objects", f"{peak_mebibytes(built(RAILROAD.lasting(14).scaled(200))):.0f} MiB", "", "")
    for model in [EPIDEMIC.scaled(2), EPIDEMIC.scaled(200)]:
        peak, members = peak_mebibytes(built(model.lasting(3))), model.size / 2**20
        note(f"epidemic, {model.size:,} objects", f"{peak:.0f} MiB", f"their members, {members:.0f} MiB", "")


def plain(source: str, peer: str, flags: str = "") -> None:
    output(f"simc -O2 -o plain @bench/models/{source}")
    theirs = peers(peer, "", "-O2 -x c")
    # A result that is an exit status makes the status differ, so the shell drops it.
    ours, *theirs = [f"sh -c '{command}; true'" for command in [f"./plain {flags}", *theirs]]
    if not output(ours) == output(theirs[0]) != "":
        raise SystemExit(f"{source} and {peer} differ")
    time, *others = race(ours, *theirs)
    compare(source, time, "C at `-O2`", min(others), charted=True)


def summarise() -> None:
    """Adds the rows of each group whose models have all run."""
    for title, names, target in [
        ("the five parallel models", PARALLEL, None),
        ("the models used for tuning", TUNING, None),
        ("the models not tuned for", UNTIMED, UNTIMED_MEAN_TARGET),
    ]:
        if any(label(name) not in against_c for name in names):
            continue
        ratios = [against_c[label(name)] for name in names]
        mean, lowest = statistics.geometric_mean(ratios), min(ratios)
        note(f"geometric mean of {title}", "", "C++", f"{mean:.2f}×", at_least(mean, target))
        if names is UNTIMED:
            note(f"lowest of {title}", "", "C++", f"{lowest:.2f}×", at_least(lowest, UNTIMED_LOWEST_TARGET))


BENCHMARKS: dict[str, Callable[[], None]] = {
    **{name: partial(against_cpp, name) for name in MODELS},
    **societies.BENCHMARKS,
    **data.BENCHMARKS,
    **package.BENCHMARKS,
    **grammars.BENCHMARKS,
    **{f"run-{name}": partial(long_run, name) for name in LONG_RUNS},
    "start-up": start_up,
    **{job.__name__: job for job in [text, floor, engines, python, compiling, scaling, memory]},
    "kal": partial(plain, "sort.kal", "sort.c"),
    "def": partial(plain, "fibonacci.def", "fibonacci.c", "--print-result"),
}
JOBS = BENCHMARKS | {"agreement": agreement_alone}
GROUPS = {
    "parallel": PARALLEL,
    "targeted": list(TARGETS),
    "tuning": TUNING,
    "untimed": UNTIMED,
    "interaction": list(societies.BENCHMARKS),
    "data": list(data.BENCHMARKS),
    "package": list(package.BENCHMARKS),
    "grammars": list(grammars.BENCHMARKS),
    "run": [*(f"run-{name}" for name in LONG_RUNS), "start-up"],
}


def main(words: list[str]) -> None:
    names = dict.fromkeys(name for word in words for name in GROUPS.get(word, [word]))
    if not set(names) <= set(JOBS):
        raise SystemExit(f"the benchmarks are: {' '.join(JOBS)}\nthe groups are: {' '.join(GROUPS)}")
    for name in names if words else BENCHMARKS:
        JOBS[name]()
    summarise()
    societies.summarise()
    table.write(WORK / "results.md")
    if against_c:
        chart.draw(against_c, WORK / "speed.svg")


if __name__ == "__main__":
    main(sys.argv[1:])
