"""How compile time and memory grow: each shape of program at sizes that are ten times apart."""

import time
from collections.abc import Callable
from typing import NamedTuple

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
    statements = [f"x = f{n}(x);" for n in range(count)]
    calls = [" ".join(statements[start : start + PART]) for start in range(0, count, PART)]
    parts = "\n".join(f"int part{n}(int x) {{ {body} return x; }}" for n, body in enumerate(calls))
    return in_object(f"{leaves}\n{parts}", each(len(calls), "x = part#(x);"))


def types(count: int) -> str:
    return each(count, "type T# { watched int x; void iterate(int t) { x += 0 ... #; } } create 9 of T#();")


def creates(count: int) -> str:
    declaration = "type T { watched float x; void T(int a, float b) { x = b; } void iterate(int t) {} }\n"
    return declaration + each(count, "create 2 of T(#, 0.5 ... 1#.5);")


def members(count: int) -> str:
    declarations = each(count, "float m# = 0.0 ... 1#.5;")
    step = each(count, "m# = 0.9 * m# + floatify(t); x += m#;")
    return f"type T {{ watched float x;\n{declarations}\nvoid iterate(int t) {{ {step} }} }}\ncreate 9 of T();"


def terms(count: int) -> str:
    return in_object("", f"x = {each(count, '(x - #)', ' + ')};")


def links(count: int) -> str:
    return in_object("", each(count, "if (x == #) x = t + #;", " else "))


def computed_weights(count: int) -> str:
    return in_object("", f"x = {each(count, 'floatify(x + #) : #', ' | ')};")


class Shape(NamedTuple):
    write: Callable[[int], str]
    sizes: list[int]
    # Smaller sizes, for a shape that is one long function.
    jar_sizes: list[int] | None = None


SHAPES = {
    "functions": Shape(functions, [30, 300, 3000]),
    "types": Shape(types, [30, 300]),
    "members": Shape(members, [50, 500], [10, 100]),
    "terms of a sum": Shape(terms, [500, 5000], [50, 500]),
    "else-if links": Shape(links, [500, 5000], [50, 500]),
    "choice arms": Shape(computed_weights, [200, 2000], [50, 500]),
    "creates": Shape(creates, [10_000, 100_000]),
}


def measure(source: str, flags: str) -> tuple[float, float]:
    (WORK / "grown.scenario").write_text(source)
    start = time.perf_counter()
    peak = peak_mebibytes(f"simc {flags} grown.scenario")
    return time.perf_counter() - start, peak


def main() -> None:
    WORK.mkdir(parents=True, exist_ok=True)
    for name, shape in SHAPES.items():
        for target, flags in TARGETS.items():
            sizes = shape.jar_sizes if target == "jar" and shape.jar_sizes else shape.sizes
            figures = [measure(shape.write(size), flags) for size in sizes]
            counts = " -> ".join(f"{size:,}" for size in sizes)
            shown = " -> ".join(f"{seconds:.2f} s, {peak:.0f} MiB" for seconds, peak in figures)
            print(f"{counts} {name}, {target}: {shown}", flush=True)


if __name__ == "__main__":
    main()
