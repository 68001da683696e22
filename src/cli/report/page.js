// Fills the page from its data.
/* global element, swatch, drawTable, drawChart, drawGrid, CloudScene */
'use strict';

/** @param {string} id @returns {HTMLElement} */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @param {string} type @param {string} group @param {string} name @param {boolean} checked
 * @param {(checked: boolean) => void} changed @returns {HTMLElement}
 */
function control(type, group, name, checked, changed) {
  const input = Object.assign(document.createElement('input'), {type, name: group, value: name, checked});
  input.addEventListener('change', () => changed(input.checked));
  const label = element('label');
  label.append(input, ` ${name}`);
  return label;
}

/** @param {string} title @param {string[]} names @param {string} first @param {(name: string) => void} choose */
function addChoice(title, names, first, choose) {
  choose(first);
  if (names.length < 2) return;
  const controls = names.map((name) => control('radio', title, name, name === first, () => choose(name)));
  byId('controls').appendChild(element('div', title)).append(...controls);
}

/** @param {ReportData} data */
function showScene(data) {
  const scene = new CloudScene(byId('view'), data);
  if (data.clouds.some((cloud) => cloud.before)) {
    addChoice('Show', ['before', 'after'], 'after', (name) => scene.showBefore(name === 'before'));
  }
  const colorings = data.clouds.flatMap((cloud) => cloud.colorings);
  const names = [...new Set(colorings.map((coloring) => coloring.name))];
  addChoice('Colour by', names, names[0], (name) => {
    scene.colorBy(name);
    const legend = colorings.filter((coloring) => coloring.name === name)[0].legend;
    byId('legend').textContent = `${legend ? `${legend}. ` : ''}Drag to turn, scroll to zoom, right-drag to move.`;
  });
  const switches = byId('controls').appendChild(element('div'));
  data.overlays.forEach((overlay, i) => {
    const label = control('checkbox', 'overlay', overlay.name, true, (checked) => scene.showOverlay(i, checked));
    switches.appendChild(label).append(swatch(`rgb(${overlay.color})`));
  });
}

/** @param {ReportData} data */
function showReport(data) {
  document.title = byId('title').textContent = data.title;
  byId('verdict').textContent = data.verdict;
  byId('verdict').classList.toggle('good', data.good);
  byId('notes').append(...data.notes.map((note) => element('li', note)));
  byId('command').textContent = data.command;
  byId('footer').textContent = `mcreg ${data.version}`;
  const addSection = (/** @type {string} */ title, /** @type {Element[]} */ parts) =>
    byId('sections').appendChild(element('section')).append(element('h2', title), ...parts);
  data.tables.forEach((table) => addSection(table.title, drawTable(table)));
  data.charts.forEach((chart) => addSection(chart.title, drawChart(chart)));
  data.grids.forEach((grid) => addSection(grid.title, drawGrid(grid)));
  try {
    showScene(data);
  } catch (error) {
    byId('view').append(element('p', `The 3-D view needs WebGL, and a build of mcreg with three.js (${error}).`));
  }
}

showReport(JSON.parse(byId('data').textContent || ''));
