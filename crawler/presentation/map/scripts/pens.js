// Two pens with the same strokes, so that the screen, a PNG and an SVG show the same picture.

const FONT = "system-ui, Helvetica, Arial, sans-serif";
const HALO = 3.5;
const SVG = "http://www.w3.org/2000/svg";

function fontOf({ size, weight = 400 }) {
  return `${weight} ${size}px ${FONT}`;
}

const ruler = document.createElement("canvas").getContext("2d");

function widthOf(text, style) {
  ruler.font = fontOf(style);
  return ruler.measureText(text).width;
}

// Draws on a canvas, which it clears and gives `density` pixels for each one of the picture.
class CanvasPen {
  constructor(canvas, width, height, density) {
    canvas.width = Math.max(1, width * density);
    canvas.height = Math.max(1, height * density);
    this.context = canvas.getContext("2d");
    this.context.scale(density, density);
    this.context.lineJoin = "round";
  }

  box(x, y, width, height, colour, opacity = 1) {
    const { context } = this;
    context.globalAlpha = opacity;
    context.fillStyle = colour;
    context.fillRect(x, y, width, height);
  }

  curve(from, bend, to, { colour, width, opacity }) {
    const { context } = this;
    context.globalAlpha = opacity;
    context.strokeStyle = colour;
    context.lineWidth = width;
    context.beginPath();
    context.moveTo(from.x, from.y);
    context.quadraticCurveTo(bend.x, bend.y, to.x, to.y);
    context.stroke();
  }

  polygon(corners, { colour, opacity }) {
    const { context } = this;
    context.globalAlpha = opacity;
    context.fillStyle = colour;
    context.beginPath();
    for (const { x, y } of corners) context.lineTo(x, y);
    context.fill();
  }

  circle({ x, y, radius }, { fill, outline, width = 1, opacity = 1 }) {
    const { context } = this;
    context.globalAlpha = opacity;
    context.beginPath();
    context.arc(x, y, radius, 0, 2 * Math.PI);
    if (fill) {
      context.fillStyle = fill;
      context.fill();
    }
    if (outline) {
      context.strokeStyle = outline;
      context.lineWidth = width;
      context.stroke();
    }
  }

  text(words, x, y, style) {
    const { context } = this;
    context.globalAlpha = 1;
    context.font = fontOf(style);
    context.textAlign = style.anchor === "middle" ? "center" : style.anchor ?? "start";
    if (style.halo) {
      context.strokeStyle = style.halo;
      context.lineWidth = HALO;
      context.strokeText(words, x, y);
    }
    context.fillStyle = style.colour;
    context.fillText(words, x, y);
  }
}

// Builds an SVG document, whose text stays text that an editor can change.
class SvgPen {
  constructor(width, height) {
    this.root = svgElement("svg", { width, height, viewBox: `0 0 ${width} ${height}`, "font-family": FONT });
  }

  add(tag, attributes) {
    return this.root.appendChild(svgElement(tag, attributes));
  }

  box(x, y, width, height, colour, opacity = 1) {
    this.add("rect", { x, y, width, height, fill: colour, opacity });
  }

  curve(from, bend, to, { colour, width, opacity }) {
    const d = `M${svgPoint(from)}Q${svgPoint(bend)} ${svgPoint(to)}`;
    this.add("path", { d, fill: "none", stroke: colour, "stroke-width": width, "stroke-opacity": opacity });
  }

  polygon(corners, { colour, opacity }) {
    this.add("polygon", { points: corners.map(svgPoint).join(" "), fill: colour, "fill-opacity": opacity });
  }

  circle({ x, y, radius }, { fill = "none", outline = "none", width = 1, opacity = 1 }) {
    this.add("circle", { cx: x, cy: y, r: radius, fill, stroke: outline, "stroke-width": width, opacity });
  }

  text(words, x, y, { size, weight = 400, colour, anchor = "start", halo }) {
    const type = { x, y, "font-size": size, "font-weight": weight, "text-anchor": anchor };
    if (halo) {
      const outline = { stroke: halo, "stroke-width": HALO, "stroke-linejoin": "round" };
      this.add("text", { ...type, ...outline, fill: halo }).append(words);
    }
    this.add("text", { ...type, fill: colour }).append(words);
  }
}

function svgElement(tag, attributes) {
  const made = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) {
    made.setAttribute(name, typeof value === "number" ? Number(value.toFixed(3)) : value);
  }
  return made;
}

function svgPoint({ x, y }) {
  return `${x.toFixed(1)},${y.toFixed(1)}`;
}
