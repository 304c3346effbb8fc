// Saves the present view as a figure that explains itself, as PNG or SVG.

const LEAST_PICTURE_WIDTH = 760;
const PNG_DENSITY = 3;
const MARGIN = { width: 290, inset: 20, top: 14, line: 21, caption: 34 };

// The margin beside a saved picture, written from the top down.
class FigureKey {
  constructor(viewer, pen, camera) {
    this.viewer = viewer;
    this.palette = viewer.palette;
    this.pen = pen;
    this.camera = camera;
    this.left = camera.width + MARGIN.inset;
    this.right = camera.width + MARGIN.width - MARGIN.inset;
    this.y = MARGIN.top;
  }

  // Returns the height that it took.
  write() {
    this.colours();
    this.sizes();
    if (this.viewer.selected !== null) this.selection();
    return this.y + MARGIN.top;
  }

  colours() {
    const { viewer } = this;
    this.heading(`Colour: ${viewer.colouring.name}`);
    if (viewer.colouring.note) this.remark(viewer.colouring.note);
    if (viewer.pick !== null) this.remark(pickInWords(viewer.pick));
    for (const row of withMutedAsOne(viewer, legendRows(viewer))) {
      this.entry(row.label, countInWords(viewer, row));
      this.pen.circle({ x: this.left + 6, y: this.y - 4.5, radius: 5.5 }, { fill: row.colour });
    }
  }

  sizes() {
    const { sizing } = this.viewer;
    this.heading(`Size: ${sizing.name}`);
    this.remark(sizing.note);

    const widest = this.camera.pixels(sizing.key.at(-1)[1]);
    for (const [value, share] of sizing.key) {
      const radius = this.camera.pixels(share);
      const half = Math.max(radius + 3, MARGIN.line / 2);
      this.y += half;
      this.pen.circle({ x: this.left + widest, y: this.y + 6, radius }, { outline: this.palette.quiet });
      this.pen.text(value, this.left + 2 * widest + 10, this.y + 10, { size: 13, colour: this.palette.text });
      this.y += half;
    }
  }

  selection() {
    const { viewer } = this;
    const near = viewer.graph.neighboursOf(viewer.selected);
    this.heading(`Ties of ${isolated(viewer.nameOrHandle(viewer.selected))}`);
    for (const { kind, arrow, title } of tieKinds(viewer.scene)) {
      this.entry(title, number(near[kind].length));
      this.pen.text(arrow, this.left, this.y, { size: 14, weight: 700, colour: this.palette.ties[kind] });
    }
  }

  heading(words) {
    this.y += MARGIN.line / 2;
    this.paragraph(words, { size: 14, weight: 600, colour: this.palette.text });
  }

  remark(words) {
    this.paragraph(words, { size: 12, colour: this.palette.quiet });
  }

  paragraph(words, style) {
    for (const line of wrapped(words, this.right - this.left, style)) {
      this.y += style.size + 5;
      this.pen.text(line, this.left, this.y, style);
    }
  }

  // A label and its count, after room for a mark.
  entry(label, count) {
    const style = { size: 13, colour: this.palette.text };
    const start = this.left + 20;
    const room = this.right - start - widthOf(count, style) - 10;
    this.y += MARGIN.line;
    this.pen.text(cutToFit(label, text => widthOf(text, style) <= room), start, this.y, style);
    this.pen.text(count, this.right, this.y, { ...style, colour: this.palette.quiet, anchor: "end" });
  }
}

// Muted colours repeat, so a figure cannot tell their groups apart.
function withMutedAsOne(viewer, rows) {
  const isMuted = (row, at) => at >= viewer.scene.strong_colours && !row.is_rest;
  const muted = rows.filter(isMuted);
  if (viewer.colouring.is_ordered || muted.length < 2) return rows;

  const total = key => muted.reduce((sum, row) => sum + row[key], 0);
  const label = `${muted.length} more, in muted colours`;
  const pooled = { label, colour: viewer.palette.muted, count: total("count"), picked: total("picked") };
  return [...rows.slice(0, viewer.scene.strong_colours), pooled, ...rows.filter(row => row.is_rest)];
}

// At most two lines, the second cut if it must be.
function wrapped(text, width, style) {
  const fits = line => widthOf(line, style) <= width;
  if (fits(text)) return [text];

  const words = text.split(" ");
  let count = words.length;
  while (count > 1 && !fits(words.slice(0, count).join(" "))) count--;
  const lines = [words.slice(0, count).join(" "), words.slice(count).join(" ")];
  return lines.filter(Boolean).map(line => cutToFit(line, fits));
}

// `makePen` takes the figure's width and height. Returns the pen that has drawn it.
function drawFigure(viewer, makePen) {
  const { palette } = viewer;
  const camera = viewer.camera.enlarged(Math.max(1, LEAST_PICTURE_WIDTH / viewer.camera.width));
  const keyHeight = new FigureKey(viewer, new SvgPen(0, 0), camera).write();
  const width = Math.ceil(camera.width) + MARGIN.width;
  const height = Math.ceil(Math.max(camera.height + MARGIN.caption, keyHeight));

  const pen = makePen(width, height);
  const painter = new Painter(viewer, pen, camera);
  painter.paintAll();
  painter.paintForeground(viewer.selected);

  // These two cover whatever reaches out of the picture.
  pen.box(camera.width, 0, width - camera.width, height, palette.card);
  pen.box(0, camera.height - 1, width, height - camera.height + 1, palette.card);
  new FigureKey(viewer, pen, camera).write();

  const style = { size: 12, colour: palette.quiet };
  const time = viewer.stop === null ? "" : ` Earlier state: ${timeInWords(viewer)}.`;
  wrapped(viewer.scene.caption + time, camera.width - MARGIN.inset, style).forEach((line, at) => {
    pen.text(line, MARGIN.inset, camera.height + 12 + 15 * at, style);
  });
  return pen;
}

function offerSaving(viewer) {
  byId("save-png").onclick = () => {
    const canvas = document.createElement("canvas");
    drawFigure(viewer, (width, height) => new CanvasPen(canvas, width, height, PNG_DENSITY));
    canvas.toBlob(image => download(image, "map.png"));
  };
  byId("save-svg").onclick = () => {
    const pen = drawFigure(viewer, (width, height) => new SvgPen(width, height));
    const markup = new XMLSerializer().serializeToString(pen.root);
    download(new Blob([markup], { type: "image/svg+xml" }), "map.svg");
  };
}

function download(file, name) {
  element("a", { href: URL.createObjectURL(file), download: name }).click();
}
