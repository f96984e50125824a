"""The chart of speed against C++."""

from pathlib import Path

import matplotlib
from matplotlib.figure import Figure


def draw(ratios: dict[str, float], path: Path) -> None:
    figure = Figure(figsize=(7, 1 + 0.35 * len(ratios)), layout="tight")
    axes = figure.subplots()
    colours = ["#0072b2" if ratio >= 1 else "#d55e00" for ratio in ratios.values()]
    axes.bar_label(axes.barh(list(ratios), list(ratios.values()), color=colours), fmt="%.2f×", padding=3)
    axes.axvline(1, color="#444444", linewidth=1)
    axes.invert_yaxis()
    axes.margins(x=0.1)
    axes.spines[["top", "right"]].set_visible(False)
    axes.set_xlabel("simc's speed, with the C or C++ peer at 1")
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "simc"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None, "Format": None, "Type": None})
