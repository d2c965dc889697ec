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

function drawPlot(section, {axes, logarithmic, marksPoints, curves}) {
  // Chart.js cannot tick a range as small as round-off, so such values are shown in a unit.
  const largest = Math.max(...curves.map(curve => Math.max(...curve.y.map(Math.abs))));
  if (!logarithmic && largest > 1e-300 && largest < 1e-9) {
    const unit = Number(`1e${Math.floor(Math.log10(largest))}`);
    axes[1] += ` / ${unit}`;
    curves.forEach(curve => { curve.y = curve.y.map(y => y / unit); });
  }
  const datasets = curves.map(curve => {
    const isGuide = curve.style === 'guide', isDots = curve.style === 'dots';
    const colour = isGuide ? '#8a919c' : lineColours[curve.colour % lineColours.length];
    return {
      label: curve.label, showLine: !isDots, borderWidth: isGuide ? 1 : 1.6, pointHitRadius: 4, clip: 6,
      pointRadius: isDots ? 4 : marksPoints && !isGuide ? 3 : 0, borderColor: colour,
      backgroundColor: curve.style === 'dashed' ? 'transparent' : colour, order: isDots ? 0 : 1,
      borderDash: curve.colour < lineColours.length && !isGuide && curve.style !== 'dashed' ? [] : [6, 4],
      data: curve.x.map((x, i) => ({x, y: curve.y[i]})).filter(({x, y}) => y !== null && (!logarithmic || (x > 0 && y > 0)))};
  });
  const points = datasets.flatMap(set => set.data), xs = points.map(p => p.x);
  const scales = logarithmic && points.length
    ? {x: logarithmicAxis(axes[0], xs, true), y: logarithmicAxis(axes[1], points.map(p => p.y), false)}
    : {x: linearAxis(axes[0], curves[0]?.style === 'dots' ? {} : {min: Math.min(...xs), max: Math.max(...xs)}), y: linearAxis(axes[1])};
  const legend = {display: curves.length > 1 || logarithmic, labels: {boxHeight: 1, boxWidth: 20, filter: item => item.text}};
  const tooltip = {callbacks: {label: ({dataset, raw}) => `${dataset.label}: (${raw.x}, ${raw.y})`}};
  chart(section, {data: {datasets}, options: {scales, plugins: {legend, tooltip}}});
}

function colourAt(share) {
  const place = Math.min(Math.max(share, 0), 0.999999) * (mapColours.length - 1), k = Math.floor(place);
  return mapColours[k].map((part, c) => part + (place - k) * (mapColours[k + 1][c] - part));
}

// Gives each shade of a grey picture its colour. Shade 0 is left blank.
function coloured(source, colourOf) {
  const {width, height} = source, canvas = Object.assign(document.createElement('canvas'), {width, height});
  const context = canvas.getContext('2d');
  context.drawImage(source, 0, 0);
  const pixels = context.getImageData(0, 0, width, height);
  const table = Array.from({length: 256}, (_, shade) => shade ? [...colourOf(shade), 255] : [0, 0, 0, 0]);
  for (let at = 0; at < pixels.data.length; at += 4) pixels.data.set(table[pixels.data[at]], at);
  context.putImageData(pixels, 0, 0);
  return canvas;
}

// Four numbers for each arrow: its middle, as shares of the area from the top left, and its components.
function drawArrows(context, area, image, arrows) {
  const longest = 22 * area.width / image.width, path = new Path2D();
  for (let k = 0; k < arrows.length; k += 4) {
    const x = area.left + arrows[k] * area.width, y = area.top + arrows[k + 1] * area.height;
    const u = arrows[k + 2] * longest / 2, v = -arrows[k + 3] * longest / 2;
    path.moveTo(x - u, y - v);
    for (const side of [0.35, -0.35]) {
      path.lineTo(x + u, y + v);
      path.lineTo(x + 0.3 * u + side * v, y + 0.3 * v - side * u);
    }
  }
  context.save();
  for (const [strokeStyle, lineWidth] of [['#0007', 2.4], ['#fff', 1]])
    Object.assign(context, {strokeStyle, lineWidth, lineJoin: 'round'}).stroke(path);
  context.restore();
}

// Gives a function that shows one of the film's pictures, in colours for that picture or for all.
function drawFilm(section, {axes, lower, upper, pictures, isMesh}) {
  const barRoom = 28, noGrid = {drawOnChartArea: false};
  const scales = {
    x: linearAxis(axes[0], {min: lower[0], max: upper[0], grid: noGrid}),
    y: linearAxis(axes[1], {min: lower[1], max: upper[1], grid: noGrid}),
    shade: linearAxis('', {axis: 'y', position: 'right', grid: {display: false, drawBorder: false},
      afterFit: axis => { axis.width = 100; }})};
  Object.assign(scales.shade.ticks, {padding: barRoom, display: !isMesh});
  let shown = null, current = null;
  const painter = {afterDraw: ({ctx, chartArea: area}) => {
    if (shown) ctx.drawImage(shown, area.left, area.top, area.width, area.height);
    if (current)
      drawArrows(ctx, area, shown, current.arrows);
    if (isMesh) return;
    ctx.fillStyle = ctx.createLinearGradient(0, area.bottom, 0, area.top);
    mapColours.forEach((colour, k) => ctx.fillStyle.addColorStop(k / (mapColours.length - 1), `rgb(${colour})`));
    ctx.fillRect(area.right + 12, area.top, barRoom - 14, area.height);
  }};
  const drawn = chart(section, {data: {datasets: []}, plugins: [painter], options: {scales, plugins: {legend: {display: false}}}});
  const caption = element(section, 'p', '', 'caption');
  if (axes[1] !== 't') { // Two axes of space get the same scale.
    const {width, height} = pictures[0].image, area = drawn.chartArea, style = drawn.canvas.parentNode.style;
    const fitted = Math.min(area.width * height / width, 640);
    style.maxWidth = `${drawn.width - area.width + fitted * width / height}px`;
    style.height = `${drawn.height - area.height + fitted}px`;
    drawn.resize();
  }
  const whole = [Math.min(...pictures.map(each => each.range[0])), Math.max(...pictures.map(each => each.range[1]))];
  return (index, sameColours) => {
    current = pictures[Math.min(index, pictures.length - 1)];
    const {image, range, extremes} = current, [least, most] = sameColours ? whole : range;
    const span = most - least || Math.abs(most) || 1, valueOf = shade => range[0] + (shade - 1) / 254 * (range[1] - range[0]);
    shown = coloured(image, shade => isMesh ? [shade, shade, shade] : colourAt((valueOf(shade) - least) / span));
    Object.assign(drawn.options.scales.shade, {min: least, max: least + span});
    caption.textContent = range[0] > extremes[0] || range[1] < extremes[1]
      ? `The colours leave out a few extreme points. The values run from ${extremes.map(v => v.toPrecision(4)).join(' to ')}.` : '';
    drawn.update();
  };
}

function drawControls(section, times, showAll) {
  const input = (parent, properties) => Object.assign(element(parent, 'input'), properties);
  const button = element(section, 'button', 'Play');
  const slider = input(section, {type: 'range', min: 0, max: times.length - 1, value: times.length - 1, ariaLabel: 'time'});
  const clock = element(section, 'output'), label = element(section, 'label');
  const sameColours = input(label, {type: 'checkbox', checked: false});
  label.append(' Same colours at all times');
  let timer = null;
  const update = () => {
    clock.textContent = `t = ${numberText(Number(times[slider.value].toPrecision(5)))}`;
    showAll(Number(slider.value), sameColours.checked);
  };
  const pause = () => { clearInterval(timer); timer = null; button.textContent = 'Play'; };
  const advance = () => {
    slider.value = (Number(slider.value) + 1) % times.length;
    update();
    if (Number(slider.value) === times.length - 1) pause();
  };
  button.onclick = () => {
    if (timer) return pause();
    button.textContent = 'Pause';
    timer = setInterval(advance, 200);
    advance();
  };
  slider.oninput = () => { pause(); update(); };
  sameColours.onchange = update;
  update();
}

function drawTable(section, {rows}) {
  const table = element(section, 'table');
  rows.forEach((row, i) => {
    const line = element(table, 'tr');
    row.forEach(cell => element(line, i === 0 ? 'th' : 'td', cell));
  });
}

function drawResults(section, {rows}) {
  const list = element(section, 'div', '', 'results');
  rows.forEach(row => {
    const line = element(list, 'div');
    row.forEach(cell => element(line, 'span', cell));
  });
}

async function show(title, items) {
  const draw = {
    plot: drawPlot, film: drawFilm, table: drawTable, results: drawResults, heading: () => {},
    text: (section, {text}) => element(section, 'pre', text),
    notes: (section, {lines}) => lines.forEach(line => element(section, 'p', line, 'note'))};
  document.title = document.querySelector('h1').textContent = title;
  await Promise.all(items.flatMap(item => item.pictures ?? []).map(picture => new Promise(done => {
    picture.image = Object.assign(new Image(), {onload: done, src: `data:image/png;base64,${picture.png}`});
  })));
  const main = document.querySelector('main'), moving = items.find(item => item.pictures?.length > 1);
  let controls = null;
  const sections = items.map(item => {
    if (item === moving) controls = element(main, 'section', '', 'wide controls');
    return element(main, 'section', '', ['notes', 'results', 'table', 'heading'].includes(item.kind) ? 'wide' : '');
  });
  const films = items.map((item, k) => {
    if (item.title) element(sections[k], 'h2', item.title);
    return draw[item.kind](sections[k], item);
  }).filter((_, k) => items[k].kind === 'film');
  const showAll = (index, sameColours) => films.forEach(film => film(index, sameColours));
  moving ? drawControls(controls, moving.pictures.map(picture => picture.time), showAll) : showAll(0, false);
  document.body.dataset.charts = Object.keys(Chart.instances).length;
}
