"use strict";
// Draws the scene on a canvas. A view is a scale and the screen position of the scene's origin.

const FONT = "system-ui, sans-serif";
const LEGEND_WIDTH = 270;
const PIXELS_A_LABEL = 22000;

class Painter {
  constructor(scene) {
    this.scene = scene;
    this.bySize = scene.names.map((_, node) => node).sort((a, b) => scene.radius[b] - scene.radius[a]);
    this.neighbours = scene.names.map(() => new Set());
    for (let at = 0; at < scene.edges.length; at += 2) {
      this.neighbours[scene.edges[at]].add(scene.edges[at + 1]);
      this.neighbours[scene.edges[at + 1]].add(scene.edges[at]);
    }
    this.colours = scene.colours.community;
    this.chosenColour = null;
  }

  // The view that shows everything. The scene is wide, so a tall screen gets it turned.
  fit(width, height) {
    const { x, y, radius } = this.scene;
    [this.x, this.y] = height > width ? [y, x] : [x, y];
    const range = places => {
      const low = Math.min(-0.3, ...places.map((place, node) => place - radius[node]));
      const high = Math.max(0.3, ...places.map((place, node) => place + radius[node]));
      return { size: high - low, middle: (low + high) / 2 };
    };
    const [across, down] = [range(this.x), range(this.y)];
    this.fitted = Math.min(0.92 * width / across.size, 0.9 * height / down.size);
    const scale = this.fitted;
    return { scale, x: width / 2 - scale * across.middle, y: 0.485 * height - scale * down.middle, width, height };
  }

  // Discs grow more slowly than the gaps between them, which makes room for names.
  disc(node, view) {
    const radius = this.scene.radius[node] * Math.sqrt(view.scale * Math.min(view.scale, this.fitted));
    return [view.x + view.scale * this.x[node], view.y + view.scale * this.y[node], Math.max(radius, 1)];
  }

  nodeAt(left, top, view, reach) {
    let found = null;
    for (const node of this.bySize) {
      const [x, y, radius] = this.disc(node, view);
      const gap = Math.hypot(x - left, y - top) - radius;
      if (gap < reach) [found, reach] = [node, gap];
    }
    return found;
  }

  paintAll(pen, view) {
    const look = getComputedStyle(document.documentElement);
    this.ink = Object.fromEntries(["card", "text"].map(name => [name, look.getPropertyValue(`--${name}`)]));
    this.palette = [];
    const { strong } = this.scene;
    for (let colour = 0; colour <= strong; colour++) {
      this.palette[colour] = look.getPropertyValue(`--c${colour}`);
      if (colour) this.palette[colour + strong] = halfway(this.palette[colour], look.getPropertyValue("--muted"));
    }
    this.veil(pen, view, 1);
    const keyOf = node => (this.colours[node] > strong ? 0 : this.colours[node]);
    const isChosen = node => this.chosenColour === null || keyOf(node) === this.chosenColour;
    const { edges } = this.scene;
    // Edges fade as they crowd: when there are many, and when the picture is small.
    const strength = Math.min(0.55, 15 * Math.sqrt(Math.min(view.scale / 330, 6) / (edges.length / 2 + 1)));
    pen.lineWidth = Math.min(1, 0.35 + this.fitted / 900);
    for (let at = 0; at < edges.length; at += 2) {
      const [source, target] = [edges[at], edges[at + 1]];
      const within = this.colours[source] === this.colours[target];
      pen.globalAlpha = strength * (within ? 1.8 : 0.5);
      if (isChosen(source) || isChosen(target)) this.edge(pen, view, source, target);
    }
    pen.globalAlpha = 0.12;
    this.discs(pen, view, this.bySize.filter(node => !isChosen(node)));
    this.foreground(pen, view, this.bySize.filter(isChosen));
  }

  // Over a finished picture: one account and its neighbours.
  paintFocus(pen, view, focus) {
    this.veil(pen, view, 0.82);
    const near = this.neighbours[focus];
    pen.globalAlpha = Math.min(0.8, 0.2 + 5 / Math.sqrt(near.size + 1));
    pen.lineWidth = 1;
    for (const node of near) this.edge(pen, view, node, focus);
    const [x, y, radius] = this.disc(focus, view);
    this.foreground(pen, view, [focus, ...this.bySize.filter(node => near.has(node))]);
    pen.strokeStyle = this.ink.text;
    pen.lineWidth = 1.5;
    pen.beginPath();
    pen.arc(x, y, radius + 2.5, 0, 2 * Math.PI);
    pen.stroke();
  }

  // In the margin of a saved picture. A key is a colour and its words.
  paintLegend(pen, keys) {
    Object.assign(pen, { textAlign: "left", font: `13px ${FONT}` });
    keys.forEach(([colour, words], line) => {
      const y = 36 + 24 * line;
      pen.fillStyle = this.palette[colour];
      pen.beginPath();
      pen.arc(20, y - 4.5, 5.5, 0, 2 * Math.PI);
      pen.fill();
      pen.fillStyle = this.ink.text;
      pen.fillText(words, 34, y, LEGEND_WIDTH - 44);
    });
  }

  veil(pen, view, opacity) {
    pen.globalAlpha = opacity;
    pen.fillStyle = this.ink.card;
    pen.fillRect(0, 0, view.width, view.height);
  }

  foreground(pen, view, nodes) {
    pen.globalAlpha = 1;
    this.discs(pen, view, nodes);
    if (this.scene.labelled) this.labels(pen, view, nodes);
  }

  edge(pen, view, source, target) {
    const [[x0, y0], [x1, y1]] = [this.disc(source, view), this.disc(target, view)];
    pen.strokeStyle = this.palette[this.colours[source]];
    pen.beginPath();
    pen.moveTo(x0, y0);
    pen.quadraticCurveTo((x0 + x1) / 2 + 0.16 * (y1 - y0), (y0 + y1) / 2 - 0.16 * (x1 - x0), x1, y1);
    pen.stroke();
  }

  discs(pen, view, nodes) {
    pen.strokeStyle = this.ink.card;
    for (const node of [...nodes].reverse()) {
      const [x, y, radius] = this.disc(node, view);
      pen.fillStyle = this.palette[this.colours[node]];
      pen.lineWidth = Math.min(1.2, radius / 5);
      pen.beginPath();
      pen.arc(x, y, radius, 0, 2 * Math.PI);
      pen.fill();
      pen.stroke();
    }
  }

  // The largest first, wherever there is room.
  labels(pen, view, nodes) {
    const taken = [];
    const most = view.width * view.height / PIXELS_A_LABEL * Math.min(3, view.scale / this.fitted);
    Object.assign(pen, { textAlign: "center", lineJoin: "round", lineWidth: 3.5 });
    Object.assign(pen, { strokeStyle: this.ink.card, fillStyle: this.ink.text });
    for (const node of nodes) {
      if (taken.length >= most) break;
      const [x, y, radius] = this.disc(node, view);
      if (x < 0 || x > view.width || y < 0 || y > view.height) continue;
      const text = shortName(this.scene.names[node]);
      const size = Math.round(Math.min(15, 10 + radius / 4));
      pen.font = `600 ${size}px ${FONT}`;
      const half = pen.measureText(text).width / 2 + 4;
      const box = { x: Math.max(half, Math.min(x, view.width - half)), y: y - radius - 3, half };
      const collides = other => Math.abs(other.x - box.x) < other.half + half + 8 && Math.abs(other.y - box.y) < 26;
      if (taken.some(collides)) continue;
      taken.push(box);
      pen.strokeText(text, box.x, box.y);
      pen.fillText(text, box.x, box.y);
    }
  }
}

function halfway(one, other) {
  const channels = hex => hex.match(/\w\w/g).map(pair => parseInt(pair, 16));
  return `rgb(${channels(one).map((value, at) => (value + channels(other)[at]) >> 1)})`;
}

// Without its server: "ann" for ann@example.org, https://example.org/users/ann and ann.bsky.social.
function shortName(name) {
  const letters = [...name.replace(/^https?:.*\/(?=.)|(?<=.)@[^@/]*$|\.bsky\.social$/g, "")];
  return letters.length > 22 ? `${letters.slice(0, 21).join("")}…` : letters.join("");
}
