// Numbers as text, and axes in SVG. All text goes in through textContent, so none of it is read as markup.
'use strict';

const fontSize = 13, fontFamily = 'Helvetica, Arial, sans-serif', ink = '#1c2330';

function element(parent, tag, text = '', className = '') {
  return parent.appendChild(Object.assign(document.createElement(tag), {textContent: text, className}));
}

function shape(parent, tag, attributes, text = '') {
  const node = document.createElementNS('http://www.w3.org/2000/svg', tag);
  Object.entries(attributes).forEach(([name, value]) => node.setAttribute(name, value));
  node.textContent = text;
  return parent ? parent.appendChild(node) : node;
}

const ruler = Object.assign(document.createElement('canvas').getContext('2d'), {font: `${fontSize}px ${fontFamily}`});
const widthOf = text => ruler.measureText(text).width;

// Math.min(...values) overflows the stack on a long list.
function extremesOf(values) {
  return values.reduce(([low, high], value) => value === null ? [low, high] : [Math.min(low, value), Math.max(high, value)],
    [Infinity, -Infinity]);
}
const sizeOf = ([low, high]) => Math.max(Math.abs(low), Math.abs(high));

function numberText(value, digits = 15) {
  const rounded = Number(value.toPrecision(digits)), size = Math.abs(rounded);
  return size !== 0 && (size < 1e-3 || size >= 1e6) ? rounded.toExponential() : String(rounded);
}

// Down to the first digit of the resolution.
function textTo(value, resolution) {
  if (!(resolution > 0)) return numberText(value, 10);
  const last = Math.floor(Math.log10(resolution)), digits = Math.floor(Math.log10(Math.abs(value))) - last + 1;
  return digits < 1 ? numberText(Math.round(value / 10 ** last) * 10 ** last) : numberText(value, Math.min(digits, 15));
}

// An interval to show a constant in.
function around(value) {
  const half = Math.abs(value) / 10 || 1;
  return [value - half, value + half];
}

// `marks`, if given, are where a logarithmic axis has its ticks.
class Axis {
  constructor(title, [low, high], logarithmic = false, marks = null) {
    [low, high] = high - low > 1e-14 * sizeOf([low, high]) && high - low > 1e-300 ? [low, high] : around(Number.isFinite(low) ? low : 0);
    Object.assign(this, {title, low, high, logarithmic, marks});
  }

  share(value) {
    return this.logarithmic ? Math.log(value / this.low) / Math.log(this.high / this.low) : (value - this.low) / (this.high - this.low);
  }

  valueAt(share) { return this.low + share * (this.high - this.low); }

  candidates(count) {
    if (this.marks) return this.marks.map(value => ({value, text: numberText(value, 3)}));
    if (this.logarithmic) {
      const first = Math.round(Math.log10(this.low)), length = Math.round(Math.log10(this.high)) - first + 1;
      return Array.from({length}, (_, k) => Number(`1e${first + k}`)).map(value => ({value, text: numberText(value)}));
    }
    const least = (this.high - this.low) / count, power = 10 ** Math.floor(Math.log10(least));
    const step = power * [1, 2, 5, 10].find(factor => factor * power >= least * 0.999), first = Math.ceil(this.low / step - 1e-6);
    return Array.from({length: Math.floor(this.high / step + 1e-6) - first + 1},
      (_, k) => ({value: (first + k) * step, text: textTo((first + k) * step, power * 1.01)}));
  }

  // As many as fit along so many pixels.
  ticks(length, isHorizontal) {
    const room = tick => isHorizontal ? widthOf(tick.text) + 14 : 1.6 * fontSize;
    const spacing = Math.max(isHorizontal ? 56 : 36, ...this.candidates(5).map(room));
    const fitting = count => this.candidates(count).reduce((kept, tick) => {
      const last = kept.at(-1), fits = !last || (this.share(tick.value) - this.share(last.value)) * length >= (room(tick) + room(last)) / 2;
      return fits ? [...kept, tick] : kept;
    }, []);
    // One tick gives no scale.
    return [Math.max(length / spacing, 2), 3, 5].map(fitting).find(ticks => ticks.length > 1) ?? fitting(2);
  }

  // Beside a vertical axis, for its ticks and its title. It does not depend on the length, which depends on it.
  room() { return Math.max(...[3, 6, 12].flatMap(count => this.candidates(count)).map(tick => widthOf(tick.text))) + 2.4 * fontSize; }
}

const roomBelow = 3.2 * fontSize;

// No label reaches beyond `right`.
function drawHorizontalAxis(svg, axis, area, gridColour, right) {
  const bottom = area.top + area.height;
  for (const {value, text} of axis.ticks(area.width, true)) {
    const x = area.left + axis.share(value) * area.width;
    shape(svg, 'path', {d: `M${x} ${area.top}V${bottom}`, stroke: gridColour});
    shape(svg, 'path', {d: `M${x} ${bottom}v4`, stroke: ink});
    shape(svg, 'text', {x: Math.min(x, right - widthOf(text) / 2 - 1), y: bottom + 4 + fontSize, 'text-anchor': 'middle'}, text);
  }
  shape(svg, 'text', {x: area.left + area.width / 2, y: bottom + roomBelow - 6, 'text-anchor': 'middle'}, axis.title);
}

// On the left of the area if `side` is -1, and on its right if 1.
function drawVerticalAxis(svg, axis, area, side, gridColour = 'none') {
  const x = area.left + (side > 0 ? area.width : 0), anchor = side > 0 ? 'start' : 'end';
  for (const {value, text} of axis.ticks(area.height, false)) {
    const y = area.top + (1 - axis.share(value)) * area.height;
    shape(svg, 'path', {d: `M${area.left} ${y}h${area.width}`, stroke: gridColour});
    shape(svg, 'path', {d: `M${x} ${y}h${4 * side}`, stroke: ink});
    shape(svg, 'text', {x: x + 7 * side, y: y + 0.35 * fontSize, 'text-anchor': anchor}, text);
  }
  const across = x + side * (axis.room() - 0.9 * fontSize) + 0.35 * fontSize;
  const along = Math.max(area.top + area.height / 2, widthOf(axis.title) / 2 + 1);
  shape(svg, 'text', {transform: `translate(${across} ${along}) rotate(-90)`, 'text-anchor': 'middle'}, axis.title);
}

function drawFrame(svg, {left, top, width, height}) {
  shape(svg, 'rect', {x: left, y: top, width, height, fill: 'none', stroke: ink, 'stroke-width': 0.8});
}
