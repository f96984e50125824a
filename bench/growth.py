"""How compile time and memory grow: each shape of program at one size, and at ten times that."""

import time
from collections.abc import Callable

from timing import WORK, peak_mebibytes

TARGETS = {"executable": "-o grown", "simc run": "run --summary -o /dev/null", "jar": "--target jvm -o grown.jar"}
# A function for the JVM has a size limit, so long bodies come in parts.
PART = 100


def each(count: int, text: str, joint: str = "\n") -> str:
    return joint.join(text.replace("#", str(n)) for n in range(count))


def in_object(functions: str, step: str) -> str:
    return f"{functions}\ntype T {{ watched int x = id(); void iterate(int t) {{ {step} }} }}\ncreate 9 of T();"


def functions(count: int) -> str:
    leaves = each(count, "int f#(int x) { return x % 1000 * # + (0 ... 9); }")
    calls = [" ".join(f"x = f{n}(x);" for n in range(start, start + PART)) for start in range(0, count, PART)]
    parts = "\n".join(f"int part{n}(int x) {{ {body} return x; }}" for n, body in enumerate(calls))
    return in_object(f"{leaves}\n{parts}", each(len(calls), "x = part#(x);"))


def types(count: int) -> str:
    return each(count, "type T# { watched int x; void iterate(int t) { x += 0 ... #; } } create 9 of T#();")


def creates(count: int) -> str:
    declaration = "type T { watched float x; void T(int a, float b) { x = b; } void iterate(int t) {} }\n"
    return declaration + each(count, "create 2 of T(#, 0.5 ... 1#.5);")


SHAPES: dict[str, tuple[int, Callable[[int], str]]] = {
    "functions": (300, functions),
    "types": (30, types),
    "terms of a sum": (500, lambda count: in_object("", f"x = {each(count, '(x - #)', ' + ')};")),
    "else-if links": (500, lambda count: in_object("", each(count, "if (x == #) x = t + #;", " else "))),
    "choice arms": (200, lambda count: in_object("", f"x = {each(count, 'floatify(x + #) : #', ' | ')};")),
    "creates": (10_000, creates),
}


def measure(source: str, flags: str) -> tuple[float, float]:
    (WORK / "grown.scenario").write_text(source)
    start = time.perf_counter()
    peak = peak_mebibytes(f"simc {flags} grown.scenario")
    return time.perf_counter() - start, peak


WORK.mkdir(parents=True, exist_ok=True)
for shape, (size, write) in SHAPES.items():
    for target, flags in TARGETS.items():
        is_one_function = shape not in ("functions", "types", "creates")
        count = 50 if target == "jar" and is_one_function else size
        figures = [measure(write(count * times), flags) for times in (1, 10)]
        shown = " -> ".join(f"{seconds:.2f} s, {peak:.0f} MiB" for seconds, peak in figures)
        print(f"{count:,} -> {10 * count:,} {shape}, {target}: {shown}", flush=True)
