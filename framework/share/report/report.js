// Lays out a report's items.

function drawControls(section, page, hasFilms) {
  const input = (parent, properties) => Object.assign(element(parent, 'input'), properties), last = page.times.length - 1;
  const button = element(section, 'button', 'Play');
  const slider = input(section, {type: 'range', min: 0, max: last, value: last, ariaLabel: 'time'});
  const clock = element(section, 'output', `t = ${numberText(page.times[last])}`);
  let timer = null;
  const update = () => {
    page.index = Number(slider.value);
    clock.textContent = `t = ${numberText(page.times[page.index])}`;
    page.figures.filter(figure => figure.item.times.length).forEach(figure => figure.show());
  };
  const pause = () => { clearInterval(timer); timer = null; button.textContent = 'Play'; };
  const advance = () => {
    slider.value = (page.index + 1) % page.times.length;
    update();
    if (page.index === last) pause();
  };
  button.onclick = () => {
    if (timer) return pause();
    button.textContent = 'Pause';
    timer = setInterval(advance, Math.min(200, 6000 / last));
    advance();
  };
  slider.oninput = () => { pause(); update(); };
  if (!hasFilms) return;
  const label = element(section, 'label');
  input(label, {type: 'checkbox', checked: false}).onchange = event => { page.sameColours = event.target.checked; update(); };
  label.append(' Same colours at all times');
}

// On a narrow screen each row becomes a list, and each cell takes its head along.
function drawTable(section, {rows}) {
  const table = element(element(section, 'div', '', 'table'), 'table');
  rows.forEach((row, i) => {
    const line = element(table, 'tr');
    row.forEach((cell, k) => { element(line, i === 0 ? 'th' : 'td', cell).dataset.head = rows[0][k]; });
  });
}

function drawResults(section, {rows}) {
  const list = element(section, 'div', '', 'results');
  rows.forEach(row => {
    const line = element(list, 'div');
    row.forEach(cell => element(line, 'span', cell));
  });
}

function drawLinks(section, {links}) {
  const list = element(section, 'div', '', 'links');
  links.forEach(([text, path]) => { element(list, 'a', text).href = path; });
}

async function show(title, items) {
  const kinds = {plot: CurveFigure, film: PictureFigure};
  const draw = {
    table: drawTable, results: drawResults, links: drawLinks, heading: () => {},
    text: (section, {text}) => element(section, 'pre', text),
    notes: (section, {lines}) => lines.forEach(line => element(section, 'p', line, 'note'))};
  document.title = document.querySelector('h1').textContent = title;
  await Promise.all(items.flatMap(item => item.pictures ?? []).map(async picture => {
    picture.image = await loadedImage(`data:image/png;base64,${picture.png}`);
  }));
  const main = document.querySelector('main'), moving = items.find(item => item.times?.length > 1), times = moving?.times ?? [];
  const page = {
    times, index: Math.max(times.length - 1, 0), sameColours: false, figures: [],
    largest: () => Math.max(0, ...page.figures.filter(figure => figure.item.subject === 'solved').map(figure => figure.size()))};
  for (const item of items) {
    if (item === moving) drawControls(element(main, 'section', '', 'wide controls'), page, item.kind === 'film');
    const section = element(main, 'section', '', item.kind in kinds || item.kind === 'text' ? '' : 'wide');
    if (item.kind in kinds) {
      page.figures.push(new kinds[item.kind](section, item, page));
    } else {
      if (item.title) element(section, 'h2', item.title);
      draw[item.kind](section, item);
    }
  }
  page.figures.forEach(figure => figure.show());
  document.body.dataset.charts = page.figures.length;
}
