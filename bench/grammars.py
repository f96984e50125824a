"""The compiler that the grammar of a small Pascal gives."""

import re
from collections.abc import Callable

from programs import peers
from timing import PROJECT, WORK, output, race

from table import compare_times, note

SIMC = "simc --grammar @examples/grammars/pascal.sg"
LINES = 500


def queens() -> None:
    output(f"{SIMC} -O2 -o queens @examples/grammars/queens.pas")
    ours, *theirs = [f"sh -c 'echo 12 | {command}'" for command in ["./queens", *peers("queens.c", "", "-O2 -x c")]]
    if not output(ours) == output(theirs[0]) == "14200\n":
        raise SystemExit("the queens differ")
    time, *others = race(ours, *theirs, rounds=3)
    compare_times("12 queens, by the grammar of Pascal", time, "C at `-O2`", min(others), limit=100)


def checking() -> None:
    """The program has the two examples again and again, as procedures."""
    procedures: list[str] = []
    while sum(text.count("\n") for text in procedures) < LINES:
        example = PROJECT / "examples/grammars" / ["queens.pas", "ranking.pas"][len(procedures) % 2]
        text = re.sub(r"program \w+", f"procedure p{len(procedures)}", example.read_text())
        procedures.append(text.replace("end.", "end;"))
    calls = "; ".join(f"p{number}" for number in range(len(procedures)))
    (WORK / "long.pas").write_text(f"program long;\n{''.join(procedures)}begin {calls} end.\n")
    (time,) = race(f"{SIMC} check long.pas")
    note(f"`simc check` of {LINES} lines of it", f"{time:.3f} s", "", "", f"under 1 s{'' if time < 1 else ', missed'}")


BENCHMARKS: dict[str, Callable[[], None]] = {job.__name__: job for job in [queens, checking]}
