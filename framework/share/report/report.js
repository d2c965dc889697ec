// Lays out a report's items. All text goes in through textContent, so none of it is read as HTML.
'use strict';

// Okabe and Ito's colours, and samples of viridis: both are safe for colour-blind readers.
const lineColours = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000000'];
const mapColours = [[68, 1, 84], [71, 44, 122], [59, 81, 139], [44, 113, 142], [33, 144, 141], [39, 173, 129],
  [92, 200, 99], [170, 220, 50], [253, 231, 37]];

function element(parent, tag, text = '', className = '') {
  return parent.appendChild(Object.assign(document.createElement(tag), {textContent: text, className}));
}

function numberText(value) {
  const rounded = Number(value.toPrecision(10)), size = Math.abs(rounded);
  return size !== 0 && (size < 1e-3 || size >= 1e6) ? rounded.toExponential() : String(rounded);
}

function linearAxis(title, more = {}) {
  const ticks = {includeBounds: false, callback: numberText, maxRotation: 0};
  return {type: 'linear', title: {display: Boolean(title), text: title}, ticks, ...more};
}

// Chart.js would tick every multiple of a power of ten.
function logarithmicAxis(title, values, atData) {
  const low = Math.log10(Math.min(...values)), high = Math.log10(Math.max(...values));
  const [from, to] = atData ? [low - 0.05, high + 0.05] : [Math.floor(low), Math.floor(high) + 1];
  const marks = atData ? [...new Set(values)].sort((a, b) => a - b)
    : Array.from({length: to - from + 1}, (_, k) => Number(`1e${from + k}`));
  return linearAxis(title, {
    type: 'logarithmic', min: 10 ** from, max: 10 ** to,
    afterBuildTicks: axis => { axis.ticks = marks.map(value => ({value})); }});
}

function chart(section, config) {
  Object.assign(config.options, {animation: false, maintainAspectRatio: false});
  return new Chart(element(element(section, 'div', '', 'chart'), 'canvas'), {type: 'scatter', ...config});
}

function drawPlot(section, {axes, logarithmic, curves}) {
  // Chart.js cannot tick a range as small as round-off, so such values are shown in a unit.
  const largest = Math.max(...curves.map(curve => Math.max(...curve.y.map(Math.abs))));
  if (!logarithmic && largest > 1e-300 && largest < 1e-9) {
    const unit = Number(`1e${Math.floor(Math.log10(largest))}`);
    axes[1] += ` / ${unit}`;
    curves.forEach(curve => { curve.y = curve.y.map(y => y / unit); });
  }
  const datasets = curves.map((curve, k) => ({
    label: curve.label, showLine: true, borderWidth: 1.6, pointRadius: logarithmic ? 3 : 0, pointHitRadius: 4,
    borderColor: lineColours[k % lineColours.length], backgroundColor: lineColours[k % lineColours.length],
    borderDash: k < lineColours.length ? [] : [6, 4],
    data: curve.x.map((x, i) => ({x, y: curve.y[i]})).filter(({x, y}) => y !== null && (!logarithmic || (x > 0 && y > 0)))}));
  const points = datasets.flatMap(set => set.data), xs = points.map(p => p.x);
  const scales = logarithmic && points.length
    ? {x: logarithmicAxis(axes[0], xs, true), y: logarithmicAxis(axes[1], points.map(p => p.y), false)}
    : {x: linearAxis(axes[0], {min: Math.min(...xs), max: Math.max(...xs)}), y: linearAxis(axes[1])};
  const legend = {display: curves.length > 1 || logarithmic, labels: {boxHeight: 1, boxWidth: 20}};
  const tooltip = {callbacks: {label: ({dataset, raw}) => `${dataset.label}: (${raw.x}, ${raw.y})`}};
  chart(section, {data: {datasets}, options: {scales, plugins: {legend, tooltip}}});
}

// Shades run from 1 to 255, row by row from the bottom; 0 is left blank.
function image(width, height, shadeAt) {
  const canvas = Object.assign(document.createElement('canvas'), {width, height}), pixels = new ImageData(width, height);
  for (let pixel = 0; pixel < width * height; ++pixel) {
    const shade = shadeAt(pixel), place = (shade - 1) / 254.001 * (mapColours.length - 1), k = Math.floor(place);
    if (shade > 0) {
      const colour = mapColours[k].map((part, c) => part + (place - k) * (mapColours[k + 1][c] - part));
      pixels.data.set([...colour, 255], 4 * ((height - 1 - Math.floor(pixel / width)) * width + pixel % width));
    }
  }
  canvas.getContext('2d').putImageData(pixels, 0, 0);
  return canvas;
}

function drawMap(section, {axes, lower, upper, range, width, height, shades}) {
  const bytes = atob(shades), picture = image(width, height, i => bytes.charCodeAt(i)), bar = image(1, 255, i => i + 1);
  const barRoom = 28, noGrid = {drawOnChartArea: false};
  const scales = {
    x: linearAxis(axes[0], {min: lower[0], max: upper[0], grid: noGrid}),
    y: linearAxis(axes[1], {min: lower[1], max: upper[1], grid: noGrid}),
    shade: linearAxis('', {axis: 'y', position: 'right', min: range[0], max: range[1], grid: {display: false, drawBorder: false}})};
  scales.shade.ticks.padding = barRoom;
  const painter = {afterDraw: ({ctx, chartArea: area}) => {
    ctx.drawImage(picture, area.left, area.top, area.width, area.height);
    ctx.drawImage(bar, area.right + 12, area.top, barRoom - 14, area.height);
  }};
  const drawn = chart(section, {data: {datasets: []}, plugins: [painter], options: {scales, plugins: {legend: {display: false}}}});
  if (axes[1] !== 't') { // Two axes of space get the same scale.
    const area = drawn.chartArea, excess = area.width - area.height * width / height, style = drawn.canvas.parentNode.style;
    if (excess > 0) style.maxWidth = `${drawn.width - excess}px`;
    else style.height = `${drawn.height + excess * height / width}px`;
    drawn.resize();
  }
}

function drawTable(section, {rows}) {
  const table = element(section, 'table');
  section.classList.toggle('wide', rows[0].length > 3);
  rows.forEach((row, i) => {
    const line = element(table, 'tr');
    row.forEach(cell => element(line, i === 0 ? 'th' : 'td', cell));
  });
}

function show(title, items) {
  const draw = {
    plot: drawPlot, map: drawMap, table: drawTable,
    text: (section, {text}) => element(section, 'pre', text),
    notes: (section, {lines}) => lines.forEach(line => element(section, 'p', line, 'note'))};
  document.title = document.querySelector('h1').textContent = title;
  const sections = items.map(item => element(document.querySelector('main'), 'section', '', item.kind === 'notes' ? 'wide' : ''));
  items.forEach((item, k) => {
    if (item.title) element(sections[k], 'h2', item.title);
    draw[item.kind](sections[k], item);
  });
  document.body.dataset.charts = Object.keys(Chart.instances).length;
}
