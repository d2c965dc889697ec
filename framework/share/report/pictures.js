// Pictures of a field over a plane. Each comes as a grey PNG, whose shades 1 to 255 span its range. 0 is outside.

// Samples of viridis, which is safe for colour-blind readers.
const mapColours = [[68, 1, 84], [71, 44, 122], [59, 81, 139], [44, 113, 142], [33, 144, 141], [39, 173, 129],
  [92, 200, 99], [170, 220, 50], [253, 231, 37]];

function colourAt(share) {
  const place = Math.min(Math.max(share, 0), 0.999999) * (mapColours.length - 1), k = Math.floor(place);
  return mapColours[k].map((part, c) => part + (place - k) * (mapColours[k + 1][c] - part));
}

const newCanvas = (width, height) => Object.assign(document.createElement('canvas'), {width, height});

class Shades {
  constructor(image) {
    const {width, height} = image, context = newCanvas(width, height).getContext('2d', {willReadFrequently: true});
    context.drawImage(image, 0, 0);
    const pixels = context.getImageData(0, 0, width, height).data, all = new Uint8Array(width * height);
    for (let k = 0; k < all.length; ++k) all[k] = pixels[4 * k];
    Object.assign(this, {width, height, all});
  }

  // At shares of the picture from the top left: bilinear among the pixels inside, so that it can be enlarged.
  at(x, y) {
    const {width, height, all} = this;
    const u = Math.min(Math.max(x * width - 0.5, 0), width - 1.001), v = Math.min(Math.max(y * height - 0.5, 0), height - 1.001);
    const i = Math.floor(u), j = Math.floor(v);
    let sum = 0, inside = 0;
    for (let corner = 0; corner < 4; ++corner) {
      const weight = (corner & 1 ? u - i : 1 - u + i) * (corner & 2 ? v - j : 1 - v + j), shade = all[(j + (corner >> 1)) * width + i + (corner & 1)];
      sum += weight * shade;
      inside += shade ? weight : 0;
    }
    return inside < 0.5 ? 0 : sum / inside;
  }

  // Within such a box. Sampled at one point, a mesh that is made smaller would lose lines.
  darkest(x, y, across, down) {
    const {width, height, all} = this, first = share => Math.floor(share + 1e-9);
    const left = first(x * width), top = first(y * height);
    const right = Math.max(first((x + across) * width), left + 1), bottom = Math.max(first((y + down) * height), top + 1);
    let least = 256;
    for (let j = top; j < bottom; ++j)
      for (let i = left; i < right; ++i) least = Math.min(least, all[j * width + i] || 256);
    return least % 256;
  }
}

// Four numbers for each arrow: its middle, as shares of the area from the top left, and its components.
function drawArrows(svg, area, arrows) {
  const longest = Math.sqrt(area.width * area.height) / 20;
  let d = '';
  for (let k = 0; k < arrows.length; k += 4) {
    const x = area.left + arrows[k] * area.width, y = area.top + arrows[k + 1] * area.height;
    const u = arrows[k + 2] * longest / 2, v = -arrows[k + 3] * longest / 2;
    d += `M${x - u} ${y - v}` + [0.35, -0.35].map(side => `L${x + u} ${y + v}L${x + 0.3 * u + side * v} ${y + 0.3 * v - side * u}`).join('');
  }
  for (const [stroke, width] of [['#0007', 2.4], ['#fff', 1]])
    shape(svg, 'path', {d, fill: 'none', stroke, 'stroke-width': width, 'stroke-linejoin': 'round'});
}

// It is pointed at an end beyond which there are values.
function drawColourBar(svg, axis, bar, [least, most]) {
  const gradient = shape(shape(svg, 'defs', {}), 'linearGradient', {id: 'colours', x1: 0, y1: 1, x2: 0, y2: 0});
  mapColours.forEach((colour, k) => shape(gradient, 'stop', {offset: k / (mapColours.length - 1), 'stop-color': `rgb(${colour})`}));
  shape(svg, 'rect', {x: bar.left, y: bar.top, width: bar.width, height: bar.height, fill: 'url(#colours)'});
  drawFrame(svg, bar);
  const slack = (axis.high - axis.low) / 254;
  for (const [isBeyond, y, tip, share] of [[least < axis.low - slack, bar.top + bar.height, 9, 0], [most > axis.high + slack, bar.top, -9, 1]])
    if (isBeyond)
      shape(svg, 'path', {d: `M${bar.left} ${y}l${bar.width / 2} ${tip}l${bar.width / 2} ${-tip}z`, fill: `rgb(${colourAt(share).map(Math.round)})`, stroke: ink, 'stroke-width': 0.8});
  drawVerticalAxis(svg, axis, bar, 1);
}

class PictureFigure extends Figure {
  constructor(section, item, page) {
    super(section, item, page, 'Save PNG');
    this.lengths = [0, 1].map(axis => item.upper[axis] - item.lower[axis]);
    this.isOverTime = item.axes[1] === 't';
    // Two axes of space get the same scale, unless the domain would be too thin to see.
    this.aspect = this.isOverTime ? 1.5 : Math.min(Math.max(this.lengths[0] / this.lengths[1], 0.1), 12);
    section.classList.toggle('wide', this.aspect > 3);
  }

  picture() { return this.item.pictures[Math.min(this.page.index, this.item.pictures.length - 1)]; }
  shades() { return this.picture().shades ??= new Shades(this.picture().image); }
  extremes() { return this.picture().extremes; }
  timeText() { return this.item.times.length > 1 ? `t = ${numberText(this.item.times[this.item.pictures.indexOf(this.picture())])}` : ''; }
  fullTitle() { return this.item.title + (this.timeText() && ` at ${this.timeText()}`); }

  valueOf(shade) {
    const [low, high] = this.picture().range;
    return low + (shade - 1) / 254 * (high - low);
  }

  rows() {
    const {width, height, all} = this.shades(), shares = [0.23, 0.41, 0.59, 0.77];
    const line = (first, stride, length) => Array.from({length}, (_, k) => all[first + k * stride]).filter(Boolean);
    return shares.flatMap(share => [line(Math.floor(share * height) * width, 1, width), line(Math.floor(share * width), width, height)]);
  }

  remarks() {
    const {range, extremes} = this.picture(), stretch = this.lengths[0] / this.lengths[1] / this.aspect, all = super.remarks();
    if (!this.isFlat() && (range[0] > extremes[0] || range[1] < extremes[1]))
      all.push(`The colours leave out a few extreme points. The values run from ${extremes.map(value => numberText(value, 4)).join(' to ')}.`);
    if (!this.isOverTime && Math.abs(stretch - 1) > 0.01)
      all.unshift(`It is stretched ${numberText(Math.max(stretch, 1 / stretch), 2)} times along ${this.item.axes[stretch > 1 ? 1 : 0]}.`);
    return [this.item.remark, ...all].filter(Boolean);
  }

  colourAxis() {
    const whole = extremesOf(this.item.pictures.flatMap(each => each.range));
    const isShared = this.page.sameColours && whole[1] - whole[0] > 1e-11 * sizeOf(whole);
    return new Axis(this.item.quantity, isShared ? whole : this.isFlat() ? around(this.flatValue()) : this.picture().range);
  }

  raster(area, scale, colours) {
    const width = Math.round(area.width * scale), height = Math.round(area.height * scale), shades = this.shades(), {isMesh} = this.item;
    const levels = 4, table = new Uint8ClampedArray(4 * 256 * levels); // For each shade, and some between.
    const flat = this.isFlat() ? this.flatValue() : null;
    for (let k = levels; k < 256 * levels; ++k)
      table.set([...isMesh ? Array(3).fill(k / levels) : colourAt(colours.share(flat ?? this.valueOf(k / levels))), 255], 4 * k);
    const pixels = new ImageData(width, height), words = new Uint32Array(pixels.data.buffer), colourOf = new Uint32Array(table.buffer);
    for (let j = 0; j < height; ++j)
      for (let i = 0; i < width; ++i)
        words[j * width + i] = colourOf[Math.round(levels * (isMesh ? shades.darkest(i / width, j / height, 1 / width, 1 / height)
          : shades.at((i + 0.5) / width, (j + 0.5) / height)))];
    const canvas = newCanvas(width, height);
    canvas.getContext('2d').putImageData(pixels, 0, 0);
    return canvas;
  }

  draw(room, top) {
    const {axes, lower, upper, isMesh} = this.item, colours = this.colourAxis(), tallest = 560, leastBar = 110;
    const [xAxis, yAxis] = [0, 1].map(axis => new Axis(axes[axis], [lower[axis], upper[axis]]));
    // The colour bar has room to spare, so that the picture keeps its size from one time to the next.
    const left = Math.ceil(yAxis.room()), right = isMesh ? 10 : 24 + Math.max(colours.room(), 5.6 * fontSize);
    const width = Math.floor(Math.max(Math.min(room - left - right, tallest * this.aspect), 24)), height = Math.round(width / this.aspect);
    const area = {left, top: top + fontSize, width, height};
    const svg = newSvg(Math.ceil(left + width + right), Math.ceil(area.top + Math.max(height + roomBelow, leastBar + fontSize)));
    drawHorizontalAxis(svg, xAxis, area, 'none', left + width + (isMesh || height < leastBar ? 9 : right));
    drawVerticalAxis(svg, yAxis, area, -1);
    drawFrame(svg, area);
    if (!this.isFlat() || this.flatValue()) drawArrows(svg, area, this.picture().arrows);
    if (!isMesh) drawColourBar(svg, colours, {left: left + width + 10, top: area.top, width: 14, height: Math.max(height, leastBar)}, this.extremes());
    if (this.isOverTime && this.page.times.length && top === 0)
      shape(svg, 'path', {d: `M${left} ${area.top + (1 - yAxis.share(this.page.times[this.page.index])) * height}h${width}`, stroke: '#fff', 'stroke-dasharray': '4 4'});
    return {svg, area, raster: scale => this.raster(area, scale, colours)};
  }

  // A shade tells the value to 1/254 of the range.
  read(x, y) {
    const {axes, lower, isMesh, quantity} = this.item, {range, extremes} = this.picture(), shade = this.shades().at(x, 1 - y);
    if (!shade) return null;
    const place = [x, y].map((share, axis) => `${axes[axis]} = ${textTo(lower[axis] + share * this.lengths[axis], this.lengths[axis] / 300)}`);
    const uniform = this.isFlat() && this.flatValue();
    const sign = uniform ? '=' : shade < 1.5 && range[0] > extremes[0] ? '≤' : shade > 254.5 && range[1] < extremes[1] ? '≥' : '≈';
    const value = uniform ? numberText(uniform) : textTo(this.valueOf(shade), (range[1] - range[0]) / 100);
    return {x, y, text: [...place, this.timeText()].filter(Boolean).join(', ') + (isMesh ? '' : `\n${quantity} ${sign} ${value}`)};
  }

  async save() {
    const scale = 4, {svg, area, raster} = this.forPaper(), [width, height] = ['width', 'height'].map(side => scale * svg.getAttribute(side));
    const canvas = newCanvas(width, height), context = Object.assign(canvas.getContext('2d'), {fillStyle: '#fff'});
    context.fillRect(0, 0, width, height);
    context.drawImage(raster(scale), scale * area.left, scale * area.top);
    context.drawImage(await loadedImage(`data:image/svg+xml,${encodeURIComponent(svgText(svg))}`), 0, 0, width, height);
    canvas.toBlob(blob => download(blob, this.fullTitle(), '.png'));
  }
}
