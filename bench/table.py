"""The table of results, which is printed as it grows."""

from pathlib import Path

lines = ["| benchmark | simc | compared with | ratio | target |", "|---|--:|---|--:|--:|"]
against_c: dict[str, float] = {}


def note(name: str, ours: str, other: str, ratio: str, target: str = "") -> None:
    lines.append(f"| {name} | {ours} | {other} | {ratio} | {target} |")
    print(lines[-1], flush=True)


def at_least(ratio: float, target: float | None) -> str:
    return "" if target is None else f"{target:g}×{'' if ratio >= target else ', missed'}"


def at_most(ratio: float, target: float) -> str:
    return f"at most {target:g}×{'' if ratio <= target else ', missed'}"


def compare(
    name: str, ours: float, other: str, theirs: float, charted: bool = False, target: float | None = None
) -> None:
    ratio = theirs / ours
    note(name, f"{ours:.3f} s", f"{other}, {theirs:.3f} s", f"{ratio:.2f}×", at_least(ratio, target))
    if charted:
        against_c[name] = ratio


def compare_times(name: str, ours: float, other: str, theirs: float, limit: float) -> None:
    """For a row whose target is a limit on time, so that lower is better."""
    ratio = ours / theirs
    note(name, f"{ours:.3f} s", f"{other}, {theirs:.3f} s", f"{ratio:.2f}× the time", at_most(ratio, limit))


def write(path: Path) -> None:
    path.write_text("\n".join(lines) + "\n")
