#pragma once

// The fixed text of a report. Nothing of the user's is ever put into its script, which reads names
// from the summary's table.
namespace calor::detail {
namespace drawing {

inline constexpr const char* page_head = R"html(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<style>
body { font: 15px/1.45 Helvetica, Arial, sans-serif; color: #1b1b1b; background: white; max-width: 1100px;
  margin: 0 auto; padding: 4px 14px 40px; overflow-wrap: anywhere }
h1 { font-size: 1.5em }
section { margin: 0 0 24px }
.table { overflow: auto; max-height: 70vh }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; overflow-wrap: normal }
th, td { padding: 3px 10px; text-align: right; border-bottom: 1px solid #ddd }
th { position: sticky; top: 0; background: white }
tr > :nth-child(-n+2) { text-align: left; unicode-bidi: isolate }
td:first-child { min-width: 6em; max-width: 24em; overflow-wrap: anywhere }
.note { background: #fff4d6; border-left: 4px solid #e0a100; padding: 6px 10px; margin: 8px 0 }
.controls { display: flex; flex-wrap: wrap; gap: 6px 16px; align-items: center; margin: 8px 0 }
.controls[hidden] { display: none }
.slider { flex: 1 1 140px }
.place { min-width: 9em }
canvas { display: block; width: 100%; cursor: crosshair; touch-action: pan-y }
.readout { display: block; min-height: 2.9em; font-variant-numeric: tabular-nums }
.hint { color: #555; font-size: 0.9em }
figure { display: inline-block; vertical-align: top; margin: 0; width: 540px; max-width: 100% }
figure > svg { width: 100%; height: auto }
figure .readout { text-align: center; min-height: 1.5em }
pre { overflow: auto }
</style>
)html";

inline constexpr const char* viewer_controls = R"html(
<div class="controls planes"><select class="normal" aria-label="The plane's axis"><option>across x
<option>across y<option>across z</select>
<input class="slider" type="range" min="0" aria-label="The plane's place"><output class="place"></output></div>
<div class="controls"><label><input class="mesh" type="checkbox"> mesh</label>
<label><input class="stretch" type="checkbox"> stretch to fill</label>
<label><input class="local" type="checkbox"> colours for this view</label>
<button class="whole" disabled>Show all</button></div>
<canvas></canvas><output class="readout"></output>
<p class="hint">Point at a place to read it, and drag a box to zoom. <span class="ring"></span></p>
<noscript>The slices need JavaScript.</noscript></div>
)html";

/// Reads what packed_body.hpp writes.
inline constexpr const char* body_script = R"js(
'use strict';
// How many of some rising numbers are at most x.
function countUpTo(list, x) {
  let low = 0, high = list.length;
  while (low < high) { const middle = (low + high) >> 1; if (list[middle] <= x) low = middle + 1; else high = middle; }
  return low;
}

function unpack(text, hasField) {
  const bytes = atob(text);
  let at = 0, count = 0, level = 0;
  const next = () => {
    for (let sum = 0, weight = 1; ; weight *= 128) {
      const byte = bytes.charCodeAt(at++);
      sum += (byte & 127) * weight;
      if (!(byte & 128)) return sum;
    }
  };
  const list = (length, read) => Array.from({length}, read);
  const blocks = list(next(), () => {
    const edges = list(3, () => { let edge = 0; return list(next() + 1, () => edge += next()); });
    const [nx, ny, nz] = edges.map(own => own.length - 1), first = count;
    count += nx * ny * nz;
    return {edges, first, strides: [ny * nz, nz, 1]};
  });
  const rows = new Int32Array(count), levels = new Float32Array(count);
  for (let flat = 0; flat < count;) {
    const first = flat, end = flat + next(), row = next() - 1;
    rows.fill(row, first, end);
    for (let rise = 0; hasField && row >= 0 && flat < end; ++flat) {
      const code = next(), change = rise + (code % 2 ? -(code + 1) / 2 : code / 2);
      levels[flat] = level += change;
      rise = flat > first ? change : 0;
    }
    flat = end;
  }
  const sections = list(next(), () => {
    const tops = [];
    let top = 0;
    const strips = list(next(), () => {
      const ends = [];
      let end = 0;
      tops.push(top += next());
      return {ends, rows: list(next(), () => { ends.push(end += next()); return next() - 1; })};
    });
    return {tops, strips};
  });
  const planes = list(3, () => list(next(), () => ({place: next(), section: sections[next()]})));

  const indexIn = (edges, x) => Math.min(Math.max(countUpTo(edges, x) - 1, 0), edges.length - 2);
  // The finest cell at a point, with its middle and its widths.
  function cellAt(point) {
    const holds = block => block.edges.every((own, axis) => own[0] <= point[axis] && point[axis] < own.at(-1));
    const block = blocks.findLast(holds) ?? blocks[0], cell = {flat: block.first, middle: [], widths: []};
    block.edges.forEach((own, axis) => {
      const i = indexIn(own, point[axis]);
      cell.flat += i * block.strides[axis];
      cell.middle.push((own[i] + own[i + 1]) / 2);
      cell.widths.push(own[i + 1] - own[i]);
    });
    return cell;
  }
  // A cut cell holds the temperature of one solid. Its others take that of a cell nearby, if possible in the plane.
  const steps = list(3, (_, normal) => {
    const cost = step => Math.hypot(...step.map((cells, axis) => axis === normal ? 3 * cells : cells));
    return list(729, (_, i) => [Math.floor(i / 81) - 4, Math.floor(i / 9) % 9 - 4, i % 9 - 4])
        .sort((one, other) => cost(one) - cost(other));
  });
  const standIns = new Map();
  function levelOf(row, flat, point, normal) {
    if (rows[flat] === row) return levels[flat];
    const key = (row * count + flat) * 3 + normal;
    if (!standIns.has(key)) {
      const {middle, widths} = cellAt(point());
      const beside = step => cellAt(middle.map((x, axis) => x + step[axis] * widths[axis])).flat;
      const step = steps[normal].find(each => rows[beside(each)] === row);
      standIns.set(key, step ? levels[beside(step)] : NaN);
    }
    return standIns.get(key);
  }
  return {blocks, planes, indexIn, cellAt, levelOf};
}
)js";

inline constexpr const char* viewer_script = R"js(
function showBody(root) {
  const facts = JSON.parse(root.dataset.facts), body = unpack(root.dataset.cells, facts.hasField);
  const find = name => root.querySelector('.' + name), canvas = root.querySelector('canvas');
  const table = [...root.closest('section').querySelectorAll('tbody tr')];
  const rgba = css => 0xff000000 | parseInt(css.slice(5) + css.slice(3, 5) + css.slice(1, 3), 16);
  const heat = facts.heat.map(rgba), tints = facts.tints.map(rgba);
  const length = (axis, place) => facts.view[axis][0] + place / facts.places * (facts.view[axis][1] - facts.view[axis][0]);
  const placeText = (axis, place, step) => {
    const decimals = Math.min(Math.max(-Math.floor(Math.log10(length(axis, step) - length(axis, 0))), 0), 12);
    return `${facts.axes[axis]} = ${+length(axis, place).toFixed(decimals)} ${facts.lengthUnit}`;
  };
  const temperature = level => facts.range[0] + level / facts.levels * (facts.range[1] - facts.range[0]);
  const temperatureText = level => `${temperature(level).toFixed(facts.decimals)} ${facts.unit}`.trim();
  let normal, across, up, plane, zoom, frame, picture, dragged;
  const pointAt = (x, y) => { const point = [plane.place, plane.place, plane.place]; point[across] = x; point[up] = y; return point; };

  function ticks(low, high, most) {
    const decade = 10 ** Math.floor(Math.log10((high - low) / most));
    const step = decade * [1, 2, 5, 10].find(factor => factor * decade * most >= (high - low) * 0.999), all = [];
    for (let i = Math.ceil(low / step); i * step <= high; ++i) all.push(+(i * step).toPrecision(12));
    return all.map(value => [String(value), (value - low) / (high - low)]);
  }

  // For each pixel, its part, its cell and its level. Rows of pixels run up.
  function sample(width, height) {
    const centres = ([low, high], count) => Array.from({length: count}, (_, i) => low + (high - low) * (i + 0.5) / count);
    const xs = centres(zoom[0], width), ys = centres(zoom[1], height);
    const parts = new Int32Array(width * height).fill(-1), cells = new Int32Array(width * height);
    const levels = new Float32Array(width * height).fill(NaN), thin = [];
    const {tops, strips} = plane.section;
    strips.forEach(({ends, rows}, s) => rows.forEach((row, r) => {
      const [x0, x1] = [ends[r - 1] ?? 0, ends[r]].map(x => countUpTo(xs, x));
      const [y0, y1] = [tops[s - 1] ?? 0, tops[s]].map(y => countUpTo(ys, y));
      for (let j = y0; j < y1; ++j) parts.fill(row, j * width + x0, j * width + x1);
      if ((x0 === x1 && x0 > 0 && x0 < width) || (y0 === y1 && y0 > 0 && y0 < height)) thin.push([row, x0, x1, y0, y1]);
    }));
    for (const {edges, first, strides} of body.blocks) {
      if (plane.place < edges[normal][0] || plane.place >= edges[normal].at(-1)) continue;
      const start = first + body.indexIn(edges[normal], plane.place) * strides[normal];
      const x0 = countUpTo(xs, edges[across][0]), x1 = countUpTo(xs, edges[across].at(-1));
      const columns = xs.slice(x0, x1).map(x => body.indexIn(edges[across], x) * strides[across]);
      for (let j = countUpTo(ys, edges[up][0]); j < countUpTo(ys, edges[up].at(-1)); ++j) {
        const line = start + body.indexIn(edges[up], ys[j]) * strides[up];
        for (let i = x0; i < x1; ++i) cells[j * width + i] = line + columns[i - x0];
      }
    }
    const seen = {low: Infinity, high: -Infinity};
    let k = 0;
    const here = () => pointAt(xs[k % width], ys[Math.floor(k / width)]);
    for (; facts.hasField && k < parts.length; ++k) {
      if (!facts.solids[parts[k]]) continue;
      const level = levels[k] = body.levelOf(parts[k], cells[k], here, normal);
      if (level < seen.low) seen.low = level;
      if (level > seen.high) Object.assign(seen, {high: level, point: here()});
    }
    // A part that is thinner than a pixel still gets its outline.
    const lines = new Uint8Array(width * height);
    for (const [row, x0, x1, y0, y1] of thin) {
      for (let j = y0; j < Math.min(Math.max(y1, y0 + 1), height); ++j)
        for (let i = x0; i < Math.min(Math.max(x1, x0 + 1), width); ++i) lines[j * width + i] |= parts[j * width + i] !== row;
    }
    return {parts, cells, levels, lines, seen};
  }

  function draw() {
    const ratio = Math.min(devicePixelRatio, 2), whole = canvas.clientWidth;
    const spans = [across, up].map((axis, i) => length(axis, zoom[i][1]) - length(axis, zoom[i][0]));
    let size = [Math.max(whole - 80, 50), Math.min(520, 1.1 * whole)];
    if (!find('stretch').checked) size = spans.map(span => span * Math.min(size[0] / spans[0], size[1] / spans[1]));
    const [width, height] = size.map(each => Math.max(Math.round(each * ratio), 2));
    const left = Math.round(62 + (whole - 80 - size[0]) / 2), top = Math.round(10 + Math.max(0, 30 - size[1] / 2));
    frame = {left, top, width: width / ratio, height: height / ratio};
    const bottom = top + frame.height;
    canvas.width = Math.round(whole * ratio);
    canvas.height = Math.round((bottom + (facts.hasField ? 104 : 46)) * ratio);

    const {parts, cells, levels, lines, seen} = sample(width, height);
    const isLocal = find('local').checked && seen.high > seen.low, hasMesh = find('mesh').checked;
    const [low, high] = isLocal ? [seen.low, seen.high] : [0, facts.levels];
    const image = new ImageData(width, height), pixels = new Int32Array(image.data.buffer);
    const mixed = (colour, other) => (colour >>> 1 & 0x7f7f7f) + (other >>> 1 & 0x7f7f7f) | 0xff000000;
    for (let k = 0; k < parts.length; ++k) {
      const i = k % width, j = (k - i) / width, shade = Math.round((levels[k] - low) / (high - low) * (heat.length - 1));
      const differs = list => (i > 0 && list[k] !== list[k - 1]) || (j > 0 && list[k] !== list[k - width]);
      let colour = Number.isNaN(shade) ? tints[parts[k]] ?? -1 : heat[Math.min(Math.max(shade, 0), heat.length - 1)];
      if (lines[k] || differs(parts)) colour = shade < heat.length / 4 ? mixed(colour, -1) : 0xff202020;
      else if (hasMesh && facts.solids[parts[k]] && differs(cells)) colour = mixed(colour, shade < heat.length / 4 ? 0xc0c0c0 : 0x303030);
      pixels[(height - 1 - j) * width + i] = colour;
    }
    const pen = canvas.getContext('2d', {willReadFrequently: true});
    pen.putImageData(image, Math.round(left * ratio), Math.round(top * ratio));
    pen.scale(ratio, ratio);
    pen.font = '13px Helvetica, Arial, sans-serif';
    const write = (text, x, y, align) => { pen.fillStyle = '#1b1b1b'; pen.textAlign = align; pen.fillText(text, x, y); };
    function ruler(ends, x, y, room, label) {
      for (const [text, share] of ticks(...ends, Math.max(room / 70, 1.5))) {
        write(text, x + share * room, y + 17, 'center');
        pen.fillRect(x + share * room - 0.5, y, 1, 4);
      }
      write(label, x + room / 2, y + 35, 'center');
    }
    pen.strokeStyle = '#999';
    pen.strokeRect(left - 0.5, top - 0.5, frame.width + 1, frame.height + 1);
    const label = axis => `${facts.axes[axis]} (${facts.lengthUnit})`;
    ruler(zoom[0].map(x => length(across, x)), left, bottom, frame.width, label(across));
    const marks = ticks(...zoom[1].map(y => length(up, y)), Math.max(frame.height / 45, 1.5));
    for (const [text, share] of marks.slice(0, frame.height < 28 ? 1 : undefined)) {
      write(text, left - 7, bottom - share * frame.height + 4, 'right');
      pen.fillRect(left - 4, bottom - share * frame.height - 0.5, 4, 1);
    }
    pen.rotate(-Math.PI / 2);
    write(label(up), -(top + bottom) / 2, Math.max(left - 16 - Math.max(0, ...marks.map(([text]) => pen.measureText(text).width)), 10), 'center');
    pen.rotate(Math.PI / 2);
    if (facts.hasField) {
      const room = Math.min(whole - 60, 520), start = (whole - room) / 2, step = room / heat.length;
      facts.heat.forEach((css, i) => { pen.fillStyle = css; pen.fillRect(start + i * step, bottom + 50, step + 1, 12); });
      ruler([low, high].map(temperature), start, bottom + 62, room, `temperature: ${temperatureText(low)} ${facts.peak ? 'to ' + temperatureText(high) : 'everywhere'}`);
      markHottest(pen, seen);
    }
    picture = pen.getImageData(0, 0, canvas.width, canvas.height);
    const gap = Math.min(...body.planes[normal].map(other => Math.abs(other.place - plane.place) || facts.places / 100));
    find('place').textContent = placeText(normal, plane.place, gap / 10);
    find('whole').disabled = zoom.every(([from, to]) => to - from === facts.places);
    canvas.dataset.frame = JSON.stringify(frame);
  }

  function markHottest(pen, seen) {
    find('ring').textContent = '';
    if (!seen.point || !facts.peak) return;
    const shares = point => [across, up].map((axis, i) => (point[axis] - zoom[i][0]) / (zoom[i][1] - zoom[i][0]));
    const isHere = facts.peakCell[normal][0] <= plane.place && plane.place <= facts.peakCell[normal][1] &&
        shares(facts.peak).every(share => share >= 0 && share <= 1);
    const [x, y] = shares(isHere ? facts.peak : body.cellAt(seen.point).middle).map(share => Math.min(Math.max(share, 0), 1));
    for (const [colour, width] of [['white', 3.5], ['black', 1.5]]) {
      Object.assign(pen, {strokeStyle: colour, lineWidth: width});
      pen.beginPath();
      pen.arc(frame.left + x * frame.width, frame.top + (1 - y) * frame.height, 5, 0, 2 * Math.PI);
      pen.stroke();
    }
    find('ring').textContent = isHere ? `The ring marks the solids' highest temperature: ${temperatureText(facts.levels)}.`
        : `The ring marks the hottest cell shown: ${temperatureText(seen.high)}.`;
  }

  function placeOf(event) {
    const box = canvas.getBoundingClientRect(), pixel = [event.clientX - box.left, event.clientY - box.top];
    const shares = [(pixel[0] - frame.left) / frame.width, 1 - (pixel[1] - frame.top) / frame.height];
    const places = shares.map((share, i) => zoom[i][0] + Math.min(Math.max(share, 0), 1) * (zoom[i][1] - zoom[i][0]));
    return {pixel, places, isInside: shares.every(share => share >= 0 && share < 1)};
  }

  function read(event) {
    const {pixel, places: [x, y], isInside} = placeOf(event), {tops, strips} = plane.section;
    if (dragged) {
      const pen = canvas.getContext('2d');
      pen.putImageData(picture, 0, 0);
      Object.assign(pen, {strokeStyle: '#0b7', lineWidth: 2});
      pen.strokeRect(...dragged.pixel, pixel[0] - dragged.pixel[0], pixel[1] - dragged.pixel[1]);
    }
    find('readout').textContent = '';
    if (!isInside) return;
    const strip = strips[countUpTo(tops, y)], row = strip.rows[countUpTo(strip.ends, x)], point = pointAt(x, y);
    const name = document.createElement('bdi'), cells = table[row]?.cells;
    name.textContent = cells ? cells[0].textContent : 'no part';
    name.style.fontWeight = 'bold';
    let value = cells && !facts.solids[row] ? ` (a ${cells[1].textContent})` : '';
    if (facts.hasField && facts.solids[row]) {
      const level = body.levelOf(row, body.cellAt(point).flat, () => point, normal);
      value = Number.isNaN(level) ? ': too thin here to have a cell' : ': ' + temperatureText(level);
    } else if (facts.hasField && cells?.[1].textContent === 'node') {
      value = `: ${cells[2].textContent} ${facts.unit}`.trim();
    }
    const where = [across, up].map((axis, i) => placeText(axis, point[axis], (zoom[i][1] - zoom[i][0]) / 500));
    find('readout').append(name, `${value} at ${where.join(', ')}`);
  }

  function move() { plane = body.planes[normal][find('slider').value]; find('readout').textContent = ''; draw(); }
  function showAll() { zoom = [[0, facts.places], [0, facts.places]]; move(); }
  function turn() {
    normal = find('normal').selectedIndex;
    [across, up] = [[1, 2], [0, 2], [0, 1]][normal];
    const misses = body.planes[normal].map(each => Math.abs(each.place - facts.start[normal]));
    find('slider').max = misses.length - 1;
    find('slider').value = misses.indexOf(Math.min(...misses));
    showAll();
  }
  find('planes').hidden = body.planes[0].length === 0;
  find('local').parentNode.hidden = !facts.hasField;
  const sides = facts.view.filter((_, axis) => axis !== facts.normal).map(([low, high]) => high - low);
  find('stretch').checked = Math.max(...sides) > facts.hairline * Math.min(...sides);
  find('normal').selectedIndex = facts.normal;
  find('normal').onchange = turn;
  find('slider').oninput = move;
  find('whole').onclick = showAll;
  for (const name of ['mesh', 'stretch', 'local']) find(name).onchange = draw;
  addEventListener('resize', draw);
  canvas.onpointermove = read;
  canvas.onpointerdown = event => { read(event); dragged = placeOf(event); if (event.isTrusted) canvas.setPointerCapture(event.pointerId); };
  canvas.onpointercancel = () => { dragged = null; draw(); };
  canvas.onpointerup = event => {
    const [from, to] = [dragged, placeOf(event)];
    dragged = null;
    if (!from || Math.hypot(from.pixel[0] - to.pixel[0], from.pixel[1] - to.pixel[1]) < 8) return;
    const box = [0, 1].map(i => [from.places[i], to.places[i]].sort((one, other) => one - other));
    if (box.every(([low, high]) => high - low > 1000)) zoom = box;
    draw();
  };
  turn();
}

// Reads the point of a chart that is nearest to the pointer.
function showChart(figure) {
  const svg = figure.querySelector('svg'), points = [];
  for (const path of svg.querySelectorAll('[data-values]')) {
    const values = path.dataset.values.trim().split(' ');
    [...path.getAttribute('d').matchAll(/[ML]([^ ]+) ([^MLh]+)/g)].forEach(([, x, y], i) =>
      points.push({x: +x, y: +y, label: path.dataset.label, text: `${values[2 * i + 1]} at ${values[2 * i]}`}));
  }
  if (points.length === 0) return;
  const ring = svg.appendChild(document.createElementNS(svg.namespaceURI, 'circle'));
  svg.onpointermove = svg.onpointerdown = event => {
    const {x, y} = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    const miss = point => Math.hypot(point.x - x, point.y - y);
    const nearest = points.reduce((best, each) => miss(each) < miss(best) ? each : best);
    for (const [name, value] of Object.entries({cx: nearest.x, cy: nearest.y, r: 5, fill: 'none', stroke: 'black'}))
      ring.setAttribute(name, value);
    figure.querySelector('.readout').textContent = (nearest.label && nearest.label + ': ') + nearest.text;
  };
}

document.querySelectorAll('.viewer').forEach(showBody);
document.querySelectorAll('figure').forEach(showChart);
)js";

}  // namespace drawing
}  // namespace calor::detail
