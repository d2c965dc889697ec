// Plots of curves. They are SVG on the page and in the saved file.

// Okabe and Ito's colours, which are safe for colour-blind readers.
const lineColours = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000000'];

function strokeOf({style, colour}) {
  const isGuide = style === 'guide', isDashed = style === 'dashed' || colour >= lineColours.length;
  return {fill: 'none', stroke: isGuide ? '#8a919c' : lineColours[colour % lineColours.length], 'stroke-linejoin': 'round',
    'stroke-width': isGuide ? 1 : style === 'moving' ? 2.4 : 1.6, 'stroke-dasharray': isGuide ? ['9 4', '2 3', '9 3 2 3'][colour % 3] : isDashed ? '6 4' : 'none'};
}

class CurveFigure extends Figure {
  constructor(section, item, page) {
    super(section, item, page, 'Save SVG');
    this.hidden = new Set();
    const isShown = value => value !== null && (!item.logarithmic || value > 0);
    item.curves.forEach(curve => { curve.y = curve.y.map((y, i) => isShown(y) && isShown(curve.x[i]) ? y : null); });
    this.range = extremesOf([...item.curves.map(curve => curve.y), ...item.inTime].flatMap(extremesOf).filter(Number.isFinite));
  }

  extremes() { return this.range; }
  fullTitle() { return this.item.title; }
  rows() { return this.item.curves.map(curve => curve.y); }

  // The slider's time has a curve of its own, unless one of the others is at that time.
  curves() {
    const {curves, times, inTime} = this.item, index = Math.min(this.page.index, times.length - 1);
    if (index < 0) return curves;
    const label = `t = ${numberText(times[index])}`, twin = curves.find(curve => Number(curve.label.slice(4)) === Number(label.slice(4)));
    return twin ? curves.map(curve => curve === twin ? {...curve, style: 'moving'} : curve)
      : [...curves, {label, x: curves[0].x, y: inTime[index], style: 'moving', colour: 6}];
  }

  axes(curves) {
    const {axes, logarithmic, marksPoints} = this.item, xs = curves.flatMap(curve => curve.x);
    const padded = ([low, high], share) => [low - share * (high - low), high + share * (high - low)];
    const range = this.hidden.size ? extremesOf(curves.flatMap(curve => curve.y)) : this.range, [left, right] = extremesOf(xs);
    const hasPowers = logarithmic && range[0] > 0 && Number.isFinite(range[0]), marks = [...new Set(xs)].sort((a, b) => a - b);
    // A sweep over decades would heap its points at one end.
    const isHeaped = marksPoints && left > 0 && marks[marks.length >> 1] < right / 5;
    return [hasPowers || isHeaped ? new Axis(axes[0], [left / 1.12, right * 1.12], true, marks)
      : new Axis(axes[0], padded([left, right], marksPoints || curves[0]?.style === 'dots' ? 0.04 : 0)),
    hasPowers ? new Axis(axes[1], [10 ** Math.floor(Math.log10(range[0])), 10 ** (Math.floor(Math.log10(range[1])) + 1)], true)
      : new Axis(axes[1], this.isFlat() ? around(this.flatValue()) : padded(range, 0.04))];
  }

  // Gives where it ends. A click on an entry hides its curve.
  drawLegend(svg, curves, width, top) {
    const named = curves.filter((curve, k) => curve.label && curves.findIndex(other => other.label === curve.label) === k);
    if (named.length < 2 && !this.item.logarithmic) return top + fontSize;
    let x = 8, y = top + fontSize;
    for (const curve of named) {
      const length = widthOf(curve.label) + 42;
      if (x > 8 && x + length > width) [x, y] = [8, y + 1.4 * fontSize];
      const entry = shape(svg, 'g', {cursor: 'pointer', opacity: this.hidden.has(curve.label) ? 0.3 : 1});
      if (curve.style === 'dots') shape(entry, 'circle', {cx: x + 11, cy: y - 4, r: 4, fill: strokeOf(curve).stroke});
      else shape(entry, 'path', {d: `M${x} ${y - 4}h22`, ...strokeOf(curve)});
      shape(entry, 'text', {x: x + 27, y}, curve.label);
      entry.onclick = () => { this.hidden.delete(curve.label) || this.hidden.add(curve.label); this.show(); };
      x += length;
    }
    return y + fontSize;
  }

  draw(width, top) {
    const height = Math.round(Math.max(280, Math.min(0.62 * width, 400))) + top, svg = newSvg(width, height);
    const all = this.curves(), curves = all.filter(curve => !this.hidden.has(curve.label)), [xAxis, yAxis] = this.axes(curves);
    const below = this.drawLegend(svg, all, width, top), left = yAxis.room();
    const area = {left, top: below, width: width - left - 10, height: height - below - roomBelow};
    const flat = this.isFlat() ? this.flatValue() : null;
    drawHorizontalAxis(svg, xAxis, area, '#e2e5ea', width);
    drawVerticalAxis(svg, yAxis, area, -1, '#e2e5ea');
    drawFrame(svg, area);
    for (const curve of [...curves].sort((a, b) => (a.style === 'dots') - (b.style === 'dots'))) {
      const places = curve.x.map((x, i) => curve.y[i] === null ? null : [(area.left + xAxis.share(x) * area.width).toFixed(2),
        (area.top + (1 - yAxis.share(flat ?? curve.y[i])) * area.height).toFixed(2)]);
      const stroke = strokeOf(curve), radius = curve.style === 'dots' ? 4 : this.item.marksPoints && curve.style !== 'guide' ? 3 : 0;
      if (curve.style !== 'dots')
        shape(svg, 'path', {class: 'curve', d: places.map((at, i) => at ? (places[i - 1] ? 'L' : 'M') + at.join(' ') : '').join(''), ...stroke});
      for (const [cx, cy] of radius ? places.filter(Boolean) : [])
        shape(svg, 'circle', {cx, cy, r: radius, fill: stroke.stroke});
    }
    if (top === 0) this.drawn = {curves, xAxis, yAxis, flat};
    return {svg, area};
  }

  // The nearest stored point. Of curves that lie on each other, the later one.
  read(x, y) {
    const {curves, xAxis, yAxis, flat} = this.drawn;
    let best = {distance: Infinity};
    for (const curve of curves.filter(each => each.style !== 'guide'))
      curve.y.forEach((value, i) => {
        const place = {x: xAxis.share(curve.x[i]), y: yAxis.share(flat ?? value)};
        const distance = Math.hypot((place.x - x) * this.area.width, (place.y - y) * this.area.height);
        if (value !== null && distance <= best.distance) best = {distance, curve, i, ...place};
      });
    if (!best.curve) return null;
    const {curve, i} = best, named = curve.label && curve.label !== yAxis.title;
    const value = flat || curve.y[i];
    return {...best, text: `${xAxis.title} = ${numberText(curve.x[i])}${named ? ', ' + curve.label : ''}\n${yAxis.title} = ${numberText(value)}`};
  }

  save() {
    const {svg} = this.forPaper();
    svg.prepend(shape(null, 'rect', {width: '100%', height: '100%', fill: '#fff'}));
    download(new Blob([svgText(svg)], {type: 'image/svg+xml'}), this.fullTitle(), '.svg');
  }
}
