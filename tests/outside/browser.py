"""Opens the ticket-price report in Chromium, and reads the plotted incomes back through the chart's own axis."""

import csv
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy
from chromium import browse

page, results = sys.argv[1:]
Path("broken.html").write_text(Path(page).read_text() + "<script>1</script>")
assert ":CONSOLE" in browse("broken.html").stderr
shown = browse(page)
assert ":CONSOLE" not in shown.stderr, shown.stderr

start = shown.stdout.index("<svg")
chart = ElementTree.fromstring(shown.stdout[start : shown.stdout.index("</svg>", start) + len("</svg>")])
rows = [row for row in csv.DictReader(Path(results).read_text().splitlines()) if row["variable"] == "income"]


def value_of(label):
    return float(label.replace(",", "").replace("k", "e3").replace("M", "e6"))


labels = [text for text in chart.findall(".//{*}text") if text.get("text-anchor") == "end"]
pixels, values = [float(text.get("y")) for text in labels], [value_of(text.text.strip()) for text in labels]
axis = numpy.polynomial.Polynomial.fit(pixels, values, 1)
tolerance = 3 * abs(axis(1) - axis(0))
markers = [axis(float(circle.get("cy"))) for circle in chart.findall(".//{*}circle")]
numpy.testing.assert_allclose(markers, [float(row["mean"]) for row in rows], atol=tolerance)
band = [axis(float(point.split(",")[1])) for point in chart.find(".//{*}polygon").get("points").split()]
edges = [float(row["high"]) for row in rows] + [float(row["low"]) for row in reversed(rows)]
numpy.testing.assert_allclose(band, edges, atol=tolerance)
