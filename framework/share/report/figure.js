// What curves and pictures share: they follow the width of the page, answer the pointer, and can be saved.

function newSvg(width, height) {
  return shape(null, 'svg', {width, height, viewBox: `0 0 ${width} ${height}`, fill: ink, 'font-size': fontSize, 'font-family': fontFamily});
}

function download(blob, title, ending) {
  const name = title.replace(/[^\p{L}\p{N}.=-]+/gu, '_').replace(/^[_.]+|_+$/g, '') + ending;
  Object.assign(document.createElement('a'), {href: URL.createObjectURL(blob), download: name}).click();
}

function loadedImage(src) {
  return new Promise(done => { const image = Object.assign(new Image(), {onload: () => done(image), src}); });
}

// A kind of figure adds:
//
//   draw(width, top)   gives {svg, area, raster}. The area is that within the axes. A raster may lie below it.
//   read(x, y)         gives {text, x, y} for a place in the area, as shares of it from the bottom left
//   fullTitle()        with the time
//   extremes()         of its values
//   rows()             some lines of values across it
//   save()
class Figure {
  constructor(section, item, page, saveLabel) {
    Object.assign(this, {item, page, flattens: null});
    const head = element(section, 'div', '', 'head');
    element(head, 'h2', item.title);
    element(head, 'button', saveLabel).onclick = () => this.save();
    this.holder = element(section, 'div', '', 'figure');
    this.caption = element(section, 'p', '', 'caption');
    this.holder.onpointermove = this.holder.onpointerdown = event => this.point(event);
    this.holder.onpointerleave = () => this.clearReadout();
    new ResizeObserver(() => { if (this.holder.clientWidth !== this.width) this.show(); }).observe(section);
  }

  show() {
    this.width = this.holder.clientWidth;
    const {svg, area, raster} = this.draw(this.width, 0);
    this.area = area;
    this.holder.replaceChildren(svg);
    if (raster) {
      const canvas = raster(Math.min(devicePixelRatio, 2));
      Object.assign(canvas.style, Object.fromEntries(Object.entries(area).map(([side, pixels]) => [side, `${pixels}px`])));
      this.holder.prepend(canvas);
    }
    this.caption.replaceChildren(this.remarks().join(' '));
    if (this.mayBeRoundOff())
      element(this.caption, 'button', this.isFlat() ? 'Magnify' : 'Flatten').onclick = () => { this.flattens = !this.isFlat(); this.show(); };
  }

  isUniform() {
    const [low, high] = this.extremes();
    return high > low && high - low <= 1e-11 * this.size();
  }

  mayBeRoundOff() {
    const [low, high] = this.extremes();
    return this.isUniform() || high > low && this.item.subject !== 'other' && high - low <= 1e-13 * this.page.largest();
  }

  // It turns three times or more along a line, on average.
  isNoisy() {
    const rows = this.rows(), turnsOf = row => row.map((value, k) => Math.sign(value - row[k - 1])).filter(Boolean)
      .filter((sign, k, signs) => sign === -signs[k - 1]).length;
    return rows.reduce((sum, row) => sum + turnsOf(row), 0) >= 3 * rows.length;
  }

  // A field that is tiny beside another may only have other units. So it must be noisy too, and the reader has the last word.
  isFlat() { return this.mayBeRoundOff() && (this.flattens ?? (this.isUniform() || this.isNoisy())); }

  flatValue() {
    const [low, high] = this.extremes();
    return this.size() > 1e6 * (high - low) ? Number(((low + high) / 2).toPrecision(10)) : 0;
  }

  size() { return sizeOf(this.extremes()); }

  remarks() {
    const [low, high] = this.extremes();
    if (this.isFlat()) return [`This is ${numberText(this.flatValue())} but for ${numberText(high - low, 1)}, which looks like round-off. `];
    return this.mayBeRoundOff() ? ['This varies so little beside the largest field that it is round-off, unless their units differ. '] : [];
  }

  clearReadout() { this.holder.querySelectorAll('.readout, .mark').forEach(node => node.remove()); }

  point(event) {
    const {left, top, width, height} = this.area, box = this.holder.getBoundingClientRect();
    const x = (event.clientX - box.left - left) / width, y = 1 - (event.clientY - box.top - top) / height;
    const found = x >= 0 && x <= 1 && y >= 0 && y <= 1 && this.read(x, y);
    this.clearReadout();
    if (!found) return;
    const across = left + found.x * width, down = top + (1 - found.y) * height;
    Object.assign(element(this.holder, 'div', '', 'mark').style, {left: `${across}px`, top: `${down}px`});
    const readout = element(this.holder, 'div', found.text, 'readout');
    readout.style.left = `${Math.max(Math.min(across + 12, this.width - readout.offsetWidth), 0)}px`;
    readout.style.top = `${down > readout.offsetHeight + 12 ? down - readout.offsetHeight - 12 : down + 12}px`;
  }

  // The same on every screen, with its title.
  forPaper() {
    const width = 640, title = this.fullTitle(), drawn = this.draw(width, 2 * fontSize), room = Number(drawn.svg.getAttribute('width'));
    shape(drawn.svg, 'text', {x: room / 2, y: 1.4 * fontSize, 'text-anchor': 'middle',
      'font-size': fontSize * Math.min(1.1, (room - 8) / widthOf(title))}, title);
    return drawn;
  }
}

const svgText = svg => new XMLSerializer().serializeToString(svg);
