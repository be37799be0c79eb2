// The report's interactive map. explorer.py describes the data. Text enters the page only as
// text nodes, never as markup.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const { axes, fields, accounts } = data;
const canvas = document.getElementById("canvas");
const margin = { left: 70, right: 14, top: 8, bottom: 44 };
const size = (axis) => axis.texts.length;
const count = data.isGrid ? axes.reduce((n, axis) => n * size(axis), 1) : data.points.length;
const varying = axes.filter((axis) => size(axis) > 1);
const longest = [...varying].sort((a, b) => size(b) - size(a)).slice(0, 2);
const [firstAxis, secondAxis] = varying.filter((axis) => longest.includes(axis));

// On a grid, each axis' `index` names the current cell; in a sample, `dot` does.
const state = { field: fields[0], x: firstAxis, y: secondAxis, dot: 0, pinned: false, marks: false };
for (const axis of axes) axis.index = axis.start ?? Math.floor(size(axis) / 2);
let picture;  // the map without its cursor

function element(name, properties = {}, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

async function unpack(field) {
  const packed = Uint8Array.from(atob(field.data), (letter) => letter.charCodeAt(0));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  field.bytes = new Uint8Array(await new Response(stream).arrayBuffer());
}

const double = new DataView(new ArrayBuffer(8));
function valueAt(field, record) {
  if (record < 0) return field.meanings ? 0 : NaN;
  if (field.meanings) return field.bytes[record];
  const length = field.bytes.length / 4;
  for (let byte = 0; byte < 4; byte++) double.setUint8(byte, field.bytes[byte * length + record]);
  return field.isWhole ? double.getInt32(0) : double.getFloat64(0);
}

// The cells of an adaptive map share the records of its computed points; -1 is none.
function recordAt(i, j) {
  const index = (axis) => (axis === state.x ? i : axis === state.y ? j : axis.index);
  const cell = axes.reduce((before, axis) => before * size(axis) + index(axis), 0);
  return data.records ? valueAt(data.records, cell) : cell;
}

function numberText(value) {
  if (Number.isNaN(value)) return "–";
  const rounded = Number(value.toPrecision(5));
  return rounded !== 0 && Math.abs(rounded) < 1e-4 ? rounded.toExponential() : String(rounded);
}

function colourOf(field, record) {
  const value = valueAt(field, record);
  if (field.meanings) return field.colours[value];
  if (!Number.isFinite(value)) return data.colours.missing;
  if (value === 0 && field.zeroIsExtinct) {
    return field.recurs?.bytes[record] ? data.colours.impermanent : data.colours.extinction;
  }
  const [v, low, middle, high] = [value, ...field.stops].map((x) => (field.log ? Math.log(x) : x));
  const share = 0.5 + (0.5 * (v - middle)) / (v < middle ? middle - low : high - middle);
  const last = field.colours.length - 1;
  return field.colours[Math.max(0, Math.min(last, Math.round(share * last)))];
}

// Pixels from shares of the axes.
const across = (share) => margin.left + share * (canvas.clientWidth - margin.left - margin.right);
const up = (share) => margin.top + (1 - share) * (canvas.clientHeight - margin.top - margin.bottom);
const rowEdges = () => state.y?.edges ?? [0, 1];
const dotPlace = (dot) => [across(state.x.places[dot]), up(state.y?.places[dot] ?? 0.5)];

function cellBox(i, j, last = j) {
  const snap = (pixel) => Math.round(pixel * devicePixelRatio) / devicePixelRatio;
  const [left, right] = [i, i + 1].map((k) => snap(across(state.x.edges[k])));
  const [bottom, top] = [j, last + 1].map((k) => snap(up(rowEdges()[k])));
  return [left, top, right - left, bottom - top];
}

function drawPoints(pen) {
  const seen = new Set();
  const choose = (colour) => {
    seen.add(colour);
    pen.fillStyle = colour;
  };
  if (data.isGrid) {
    const records = new Set();
    for (let i = 0; i < size(state.x); i++) {
      const column = rowEdges().slice(1).map((_, j) => recordAt(i, j));
      if (state.marks) column.forEach((record) => record < 0 || records.add(record));
      const colours = column.map((record) => colourOf(state.field, record));
      for (let first = 0, j = 0; j < colours.length; j++) {
        if (colours[j] === colours[j + 1]) continue;
        choose(colours[j]);
        pen.fillRect(...cellBox(i, first, j));
        first = j + 1;
      }
    }
    markComputed(pen, records);
    return seen;
  }
  const radius = Math.max(1.5, Math.min(5, 160 / Math.sqrt(count)));
  for (let dot = 0; dot < count; dot++) {
    choose(colourOf(state.field, dot));
    pen.beginPath();
    pen.arc(...dotPlace(dot), radius, 0, 2 * Math.PI);
    pen.fill();
  }
  return seen;
}

function markComputed(pen, records) {
  const place = (axis, record) => axis?.recordPlaces[valueAt(axis.ofRecord, record)] ?? 0.5;
  const side = records.size > 5000 ? 1.2 : 2.5;
  pen.fillStyle = "#1a1a1a";
  for (const record of records) {
    const [x, y] = [across(place(state.x, record)), up(place(state.y, record))];
    pen.fillRect(x - side / 2, y - side / 2, side, side);
  }
}

function drawAxes(pen) {
  Object.assign(pen, { fillStyle: "#1a1a1a", font: "13px system-ui", textBaseline: "middle" });
  pen.strokeRect(across(0), up(1), across(1) - across(0), up(0) - up(1));
  pen.textAlign = "center";
  pen.fillText(state.x.name, across(0.5), up(0) + 34);
  for (const [place, text] of state.x.ticks) {
    pen.fillRect(across(place) - 0.5, up(0), 1, 4);
    pen.fillText(text, across(place), up(0) + 15);
  }
  if (!state.y) return;
  pen.textAlign = "right";
  for (const [place, text] of state.y.ticks) {
    pen.fillRect(across(0) - 4, up(place) - 0.5, 4, 1);
    pen.fillText(text, across(0) - 7, up(place));
  }
  pen.textAlign = "center";
  pen.rotate(-Math.PI / 2);
  pen.fillText(state.y.name, -up(0.5), 10);
}

function showLegend(seen) {
  const { field } = state;
  const patch = (background, className = "") => {
    const made = element("i", { className });
    made.style.background = background;
    return made;
  };
  const named = field.meanings
    ? field.meanings.map((meaning, code) => [field.colours[code], meaning])
    : [[data.colours.extinction, "dies out"], [data.colours.impermanent, "0, but recovers"],
      [data.colours.missing, "no value"]];
  const entries = named.filter(([colour]) => seen.has(colour))
    .map(([colour, text]) => element("span", {}, patch(colour), text));
  if (!field.meanings) {
    const half = field.colours.length / 2;
    const ramp = (from) =>
      patch(`linear-gradient(to right, ${field.colours.slice(from, from + half)})`, "ramp");
    const [low, middle, high] = field.stops.map((stop) => numberText(Number(stop.toPrecision(3))));
    entries.unshift(element("span", {}, low, ramp(0), middle, ramp(half), high));
  }
  document.getElementById("legend").replaceChildren(...entries);
}

function draw() {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  const pixels = { width: width * devicePixelRatio, height: height * devicePixelRatio };
  Object.assign(canvas, pixels);
  picture = element("canvas", pixels);
  const pen = picture.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  showLegend(drawPoints(pen));
  drawAxes(pen);
  showCell();
}

function drawCursor() {
  const pen = canvas.getContext("2d");
  pen.resetTransform();
  pen.clearRect(0, 0, canvas.width, canvas.height);
  pen.drawImage(picture, 0, 0);
  pen.scale(devicePixelRatio, devicePixelRatio);
  const [left, top, width, height] = data.isGrid
    ? cellBox(state.x.index, state.y?.index ?? 0)
    : [...dotPlace(state.dot).map((pixel) => pixel - 3), 6, 6];
  for (const [strokeStyle, lineWidth] of [["#fff", 4], ["#000", state.pinned ? 2.5 : 1]]) {
    Object.assign(pen, { strokeStyle, lineWidth });
    pen.strokeRect(left - 2, top - 2, width + 4, height + 4);
  }
}

function showCell() {
  drawCursor();
  const record = data.isGrid ? recordAt(state.x.index, state.y?.index) : state.dot;
  const textOf = (axis) => (data.records && record >= 0
    ? axis.recordTexts[valueAt(axis.ofRecord, record)]
    : axis.texts[data.isGrid ? axis.index : record]);
  const row = (name, text, title = "") =>
    element("tr", { title }, element("th", {}, name), element("td", {}, text));
  document.getElementById("cell").replaceChildren(
    ...axes.map((axis) => row(axis.name, textOf(axis))),
    ...fields.map((field) => {
      const value = valueAt(field, record);
      return row(field.name, field.meanings?.[value] ?? numberText(value), field.about);
    }),
  );
  if (record < 0) {
    for (const id of ["command", "account"]) document.getElementById(id).replaceChildren();
    return;
  }
  const point = data.points?.[record] ?? axes.map((axis) => `${axis.name}=${textOf(axis)}`);
  document.getElementById("command").textContent = data.replay.join(String(point));
  if (accounts) showAccount(record, String(point));
}

function showAccount(record, point) {
  const account = accounts.all[valueAt(accounts.which, record)];
  const number = (field) => numberText(field ? valueAt(field, record) : NaN);
  const written = (text) =>
    text.map((part) => (typeof part === "string" ? part : number(accounts.numbers[part]))).join("");
  const row = (name, texts) => element("tr", {}, ...texts.map((text) => element(name, {}, text)));
  const rows = account.communities.map((texts) => row("td", texts.map(written)));
  const parts = [element("p", {}, account.sentences.map(written).join(" "))];
  if (rows.length) {
    parts.push(element("table", { className: "communities" }, row("th", accounts.header), ...rows));
  }
  if (account.has_probe) {
    parts.push(element("pre", { className: "command" }, accounts.replayProbes.join(point)));
  }
  const box = document.getElementById("account");
  box.replaceChildren(...parts);
  // It never shrinks, so that the page below does not jump as the pointer moves.
  box.style.minHeight = `${box.offsetHeight}px`;
}

function pointAt({ offsetX, offsetY }) {
  if (offsetX < across(0) || offsetX > across(1) || offsetY < up(1) || offsetY > up(0)) return;
  if (data.isGrid) {
    const find = (axis, passed) => Math.min(size(axis) - 1, axis.edges.findLastIndex(passed));
    state.x.index = find(state.x, (edge) => across(edge) <= offsetX);
    if (state.y) state.y.index = find(state.y, (edge) => up(edge) >= offsetY);
  } else {
    const [left, width, bottom, height] = [across(0), across(1) - across(0), up(0), up(0) - up(1)];
    const distance = (dot) => Math.hypot(
      left + width * state.x.places[dot] - offsetX,
      bottom - height * (state.y?.places[dot] ?? 0.5) - offsetY,
    );
    for (let dot = 0; dot < count; dot++) if (distance(dot) < distance(state.dot)) state.dot = dot;
  }
  showCell();
}

function step(event) {
  const [axis, by] = {
    ArrowLeft: [state.x, -1], ArrowRight: [state.x, 1], ArrowDown: [state.y, -1], ArrowUp: [state.y, 1],
  }[event.key] ?? [];
  if (!axis) return;
  event.preventDefault();
  if (data.isGrid) axis.index = Math.max(0, Math.min(size(axis) - 1, axis.index + by));
  else state.dot = (state.dot + by + count) % count;
  showCell();
}

function menu(text, key, choices) {
  const options = choices.map(({ name }) => element("option", {}, name));
  const select = element("select", { id: `choose-${key}` }, ...options);
  select.selectedIndex = choices.indexOf(state[key]);
  select.onchange = () => {
    const other = { x: "y", y: "x" }[key];
    if (state[other] === choices[select.selectedIndex]) state[other] = state[key];
    state[key] = choices[select.selectedIndex];
    if (other) showControls();
    draw();
  };
  return element("label", {}, text, select);
}

function slider(axis) {
  const shown = element("output", {}, numberText(Number(axis.texts[axis.index])));
  const input = element("input", { type: "range", min: 0, max: size(axis) - 1, name: axis.name });
  input.value = axis.index;
  input.oninput = () => {
    axis.index = Number(input.value);
    shown.textContent = numberText(Number(axis.texts[axis.index]));
    draw();
  };
  return element("label", {}, axis.name, input, shown);
}

function marksSwitch() {
  const input = element("input", { type: "checkbox", id: "marks", checked: state.marks });
  input.onchange = () => {
    state.marks = input.checked;
    draw();
  };
  return element("label", {}, input, "Computed points");
}

function showControls() {
  const further = varying.filter((axis) => axis !== state.x && axis !== state.y);
  document.getElementById("controls").replaceChildren(
    menu("Colour", "field", fields),
    ...(state.y ? [menu("Across", "x", varying), menu("Up", "y", varying)] : []),
    ...(data.isGrid ? further.map(slider) : []),
    ...(data.records ? [marksSwitch()] : []),
  );
}

const packed = [
  ...fields, ...fields.map((field) => field.recurs), data.records, ...axes.map((axis) => axis.ofRecord),
  accounts?.texts, accounts?.which, ...(accounts?.numbers ?? []),
];
Promise.all(packed.filter(Boolean).map(unpack)).then(() => {
  if (accounts) accounts.all = JSON.parse(new TextDecoder().decode(accounts.texts.bytes));
  const [shown, all] = [count, data.pointCount].map((number) => number.toLocaleString("en"));
  document.getElementById("hint").textContent =
    "Point at a cell, or use the arrow keys, for its numbers and the command that recomputes " +
    "its trajectories. Click to hold it, and again to let go." +
    (data.records ? " The parameters and numbers are those of the computed point that stands for the cell." : "") +
    (count < data.pointCount
      ? ` The map holds ${shown} of the ${all} ${data.records ? "nodes" : "points"}; --cells sets how many.` : "") +
    (data.hasBoundary && !accounts
      ? " The command also says why a cell has its verdict; with fewer --cells, the page does." : "");
  canvas.onpointermove = (event) => state.pinned || pointAt(event);
  canvas.onclick = (event) => {
    state.pinned = !state.pinned;
    pointAt(event);
  };
  canvas.onkeydown = step;
  window.onresize = draw;
  showControls();
  draw();
});
