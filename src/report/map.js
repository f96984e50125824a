"use strict";
// A frame's columns are x, y, and then one for each way of colouring. A way that has names holds their numbers.
const element = (id) => document.getElementById(id);
const { palette, names, frames } = JSON.parse(element("data").textContent);
const [slider, colouring, canvas] = ["slider", "colouring", "map"].map(element);
const SIZE = 1400;
const MISSING = "rgb(200,205,212)";
const RAMP = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [240, 215, 30]];
const rgb = (parts) => `rgb(${parts.map(Math.round)})`;

// Over all the frames, so that places and colours mean the same in each.
function rangeOf(column) {
  const range = { low: Infinity, high: -Infinity, isWhole: true, distinct: new Set() };
  for (const frame of frames) {
    for (const value of frame.columns[column]) {
      if (value === null) continue;
      range.low = Math.min(range.low, value);
      range.high = Math.max(range.high, value);
      range.isWhole &&= Number.isInteger(value);
      if (range.distinct.size <= palette.length) range.distinct.add(value);
    }
  }
  return range;
}
const ranges = frames[0].columns.map((_, column) => rangeOf(column));

function onRamp(share) {
  const position = share * (RAMP.length - 1);
  const step = Math.min(Math.floor(position), RAMP.length - 2);
  return rgb(RAMP[step].map((part, index) => part + (RAMP[step + 1][index] - part) * (position - step)));
}

// Gives a function from a value to its colour, and the values that the legend shows.
function scale(way) {
  const { low, high, isWhole, distinct } = ranges[way + 2];
  if (names[way]) return { colour: (value) => rgb(palette[value % palette.length]), keys: [...names[way].keys()] };
  if (isWhole && distinct.size <= palette.length) {
    const keys = [...distinct].sort((a, b) => a - b);
    return { colour: (value) => rgb(palette[keys.indexOf(value)]), keys };
  }
  const keys = RAMP.map((_, step) => Number((low + ((high - low) * step) / (RAMP.length - 1)).toPrecision(4)));
  return { colour: (value) => onRamp(Math.min(Math.max((value - low) / (high - low) || 0, 0), 1)), keys };
}

function showLegend(way, { colour, keys }) {
  const items = keys.map((key) => {
    const [item, swatch] = ["li", "i"].map((tag) => document.createElement(tag));
    swatch.style.background = colour(key);
    item.append(swatch, names[way] ? names[way][key] : String(key));
    return item;
  });
  element("legend").replaceChildren(...items);
}

const [across, up] = ranges;
const isGrid = across.isWhole && up.isWhole;
const longest = Math.max(across.high - across.low, up.high - up.low, 0) || 1;
const crowd = Math.max(...frames.map((frame) => frame.columns[0].length));
const mark = Math.max(2, isGrid ? SIZE / (longest + 1) : Math.min(14, (0.5 * SIZE) / Math.sqrt(crowd)));
const unit = (SIZE - mark) / longest;
canvas.width = Math.ceil((across.high - across.low) * unit + mark);
canvas.height = Math.ceil((up.high - up.low) * unit + mark);
element("extent").textContent = `x from ${across.low} to ${across.high}, y from ${up.low} to ${up.high}`;

function draw() {
  const { iteration, count, columns } = frames[slider.valueAsNumber];
  const way = colouring.selectedIndex;
  const [context, colours] = [canvas.getContext("2d"), scale(way)];
  context.clearRect(0, 0, canvas.width, canvas.height);
  columns[way + 2].forEach((value, row) => {
    const [x, y] = [columns[0][row], columns[1][row]];
    if (x === null || y === null) return;
    context.fillStyle = value === null ? MISSING : colours.colour(value);
    context.fillRect(Math.floor((x - across.low) * unit), Math.floor((up.high - y) * unit), Math.ceil(mark), Math.ceil(mark));
  });
  element("caption").textContent = `Iteration ${iteration}: ${count.toLocaleString("en")} objects`;
  showLegend(way, colours);
}

let timer = null;
element("play").onclick = () => {
  const advance = () => {
    slider.value = (slider.valueAsNumber + 1) % frames.length;
    draw();
  };
  timer = timer ? clearInterval(timer) : setInterval(advance, 150);
  element("play").textContent = timer ? "Pause" : "Play";
};
// One type alone would give one colour.
if (names[0]?.length === 1 && names.length > 1) colouring.selectedIndex = 1;
slider.oninput = colouring.onchange = draw;
draw();
