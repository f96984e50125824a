"""Moves a map's slider in Chromium, and reads the canvas's pixels back."""

import html
import json
import re
from pathlib import Path

from chromium import browse
from running import run, simc

MODEL = """
    type Walker { watched int x, y; watched bool tired; void iterate(int t) { x = t - 1; tired = t == 3; } }
    type Post { watched int x = 2, y = 2; void iterate(int t) {} }
    create 1 of Walker(); create 1 of Post();
"""
# Gives the colours of the nine cells, from the top left, after each thing that a user does.
USER = """<script>
const seen = [];
function look() {
  const colour = (cell) => canvas.getContext("2d")
    .getImageData((cell % 3 + 0.5) * canvas.width / 3, (Math.floor(cell / 3) + 0.5) * canvas.height / 3, 1, 1).data.join();
  seen.push([element("caption").textContent, element("legend").textContent, [...Array(9).keys()].map(colour)]);
}
look();
for (let step = 0; step < 2; step++) { slider.stepUp(); slider.dispatchEvent(new Event("input")); look(); }
colouring.value = "tired"; colouring.dispatchEvent(new Event("change")); look();
document.body.dataset.seen = JSON.stringify(seen);
</script>"""

run(MODEL, "3").replace({"Post": "<b>Post</script>"}).to_csv("r.csv", index=False)
Path("used.html").write_text(simc("report r.csv -o -").stdout + USER)
shown = browse("used.html")
assert "Uncaught" not in shown.stderr, shown.stderr
seen = json.loads(html.unescape(re.search('data-seen="([^"]*)"', shown.stdout)[1]))
for step, (caption, legend, cells) in enumerate(seen[:3]):
    assert (caption, legend) == (f"Iteration {step + 1}: 2 objects", "Walker<b>Post</script>")
    assert [cell for cell in range(9) if cells[cell] != "0,0,0,0"] == [2, 6 + step], cells
    assert cells[2] != cells[6 + step]
assert seen[3][1].lower() == "falsetrue" and seen[3][2][8] != seen[2][2][8], seen
