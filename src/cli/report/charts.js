// Tables, line charts and the drivability picture. Text is only ever set as text.
/* exported decode, swatch, drawTable, drawChart, drawGrid */
'use strict';

/** @param {string} tag @param {string} [text] @returns {HTMLElement} */
function element(tag, text) {
  const node = document.createElement(tag);
  node.textContent = text || '';
  return node;
}

/** @param {string} base64 @returns {Uint8Array} */
function decode(base64) {
  return Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
}

/** @param {string} color @returns {HTMLElement} */
function swatch(color) {
  const node = element('span');
  node.className = 'swatch';
  node.style.background = color;
  return node;
}

/** @param {string[]} names @param {string[]} colors @returns {HTMLElement} */
function key(names, colors) {
  const node = element('div');
  node.className = 'key';
  names.forEach((name, i) => node.append(swatch(colors[i]), name));
  return node;
}

/** @param {Table} table @returns {Element[]} */
function drawTable(table) {
  const node = element('table');
  table.rows.forEach((cells, i) => {
    node.appendChild(element('tr')).append(...cells.map((cell) => element(table.hasHead && i === 0 ? 'th' : 'td', cell)));
  });
  return [node];
}

/** @param {string} tag @param {Object<string, string | number>} attributes @param {string} [text] @returns {Element} */
function shape(tag, attributes, text) {
  const node = document.createElementNS('http://www.w3.org/2000/svg', tag);
  Object.keys(attributes).forEach((name) => node.setAttribute(name, String(attributes[name])));
  node.textContent = text || '';
  return node;
}

// Round values from `low` to `high`.
/** @param {number} low @param {number} high @param {number} most @returns {number[]} */
function ticks(low, high, most) {
  const decade = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = decade * ([1, 2, 5].find((factor) => (high - low) / (factor * decade) <= most) || 10);
  const first = Math.ceil(low / step);
  return Array.from({length: Math.floor(high / step) - first + 1}, (_, i) => Number(((first + i) * step).toPrecision(6)));
}

/** @param {Chart} chart @returns {Element[]} */
function drawChart(chart) {
  const colors = ['#328ceb', '#f08c1e', '#2aa866', '#a465d8', '#e0484d', '#8a8f9c'];
  const shade = '#e0484d40';
  const [width, height, left, top, bottom] = [620, 260, 76, 10, 36];
  const values = chart.series.flatMap((series) => series.values);
  const low = Math.min(0, ...values);
  const span = Math.max(0, ...values) - low || 1;
  const first = Math.min(0, ...chart.series.flatMap((series) => series.x));
  const last = Math.max(...chart.series.flatMap((series) => series.x)) || 1;
  const x = (/** @type {number} */ value) => left + (width - left - 12) * (value - first) / (last - first);
  const y = (/** @type {number} */ value) => top + (height - top - bottom) * (1 - (value - low) / span);

  const svg = shape('svg', {width, viewBox: `0 0 ${width} ${height}`, role: 'img', 'aria-label': chart.title});
  chart.doubted.forEach(([from, to]) => {
    svg.append(shape('rect', {x: x(from), y: top, width: Math.max(2, x(to) - x(from)), height: y(low) - top, fill: shade}));
  });
  ticks(low, low + span, 6).forEach((value) => {
    svg.append(shape('line', {x1: left, x2: x(last), y1: y(value), y2: y(value)}),
        shape('text', {x: left - 6, y: y(value) + 4, 'text-anchor': 'end'}, String(value)));
  });
  const countsWhole = chart.series.every((series) => series.x.every(Number.isInteger));
  ticks(first, last, countsWhole ? Math.min(12, last) : 12).forEach((value) => {
    svg.append(shape('text', {x: x(value), y: height - bottom + 16, 'text-anchor': 'middle'}, String(value)));
  });
  svg.append(shape('text', {x: x((first + last) / 2), y: height - 3, 'text-anchor': 'middle'}, chart.xLabel),
      shape('text', {transform: `translate(12 ${y(low + span / 2)}) rotate(-90)`, 'text-anchor': 'middle'}, chart.yLabel));
  chart.series.forEach((series, s) => {
    const places = series.values.map((value, i) => [x(series.x[i]), y(value)]);
    svg.append(shape('polyline', {points: places.join(' '), fill: 'none', stroke: colors[s], 'stroke-width': 2}));
    if (places.length <= 100) places.forEach(([cx, cy]) => svg.append(shape('circle', {cx, cy, r: 2.5, fill: colors[s]})));
  });
  const names = chart.series.map((series) => series.name);
  const shown = colors.slice(0, names.length);
  return [svg, chart.doubted.length > 0 ? key([...names, 'doubted'], [...shown, shade]) : key(names, shown)];
}

/** @param {Grid} grid @returns {Element[]} */
function drawGrid(grid) {
  const colors = [[176, 181, 190], [255, 255, 255], [140, 215, 165], [20, 22, 28]];
  const canvas = document.createElement('canvas');
  canvas.width = grid.width;
  canvas.height = grid.height;
  const picture = new ImageData(grid.width, grid.height);
  picture.data.fill(255);
  decode(grid.cells).forEach((cell, i) => picture.data.set(colors[cell], 4 * i));
  /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d')).putImageData(picture, 0, 0);
  return [canvas, key(['unknown', 'free', 'overhang', 'blocked'], colors.map((color) => `rgb(${color})`))];
}
