
// Zoom, hover, search and the legend. Names reach the page as text only.

const byId = id => document.getElementById(id);
const MOST_MATCHES = 8;

function element(tag, text, properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

class Viewer {
  constructor(scene) {
    this.scene = scene;
    this.painter = new Painter(scene);
    this.canvas = byId("picture");
    this.pinned = this.hovered = null;
  }

  surface(canvas, density, margin = 0) {
    canvas.width = Math.max(1, (this.view.width + margin) * density);
    canvas.height = Math.max(1, this.view.height * density);
    const pen = canvas.getContext("2d");
    pen.scale(density, density);
    return pen;
  }

  fit() {
    this.view = this.painter.fit(this.canvas.clientWidth, this.canvas.clientHeight);
    this.repaint();
  }

  // Every edge takes too long to draw for each frame, so a moving view shows this copy, stretched.
  repaint() {
    this.copy = { canvas: document.createElement("canvas"), view: this.view };
    this.painter.paintAll(this.surface(this.copy.canvas, Math.max(2, devicePixelRatio)), this.view);
    this.show();
  }

  show() {
    const { view, copy } = this;
    const pen = this.surface(this.canvas, Math.max(2, devicePixelRatio));
    const ratio = view.scale / copy.view.scale;
    const corner = [view.x - ratio * copy.view.x, view.y - ratio * copy.view.y];
    pen.drawImage(copy.canvas, ...corner, ratio * view.width, ratio * view.height);
    this.canvas.classList.toggle("close", view.scale > this.painter.fitted);
    const focus = this.hovered ?? this.pinned;
    if (focus !== null) this.painter.paintFocus(pen, view, focus);
    this.describe(focus);
  }

  describe(node) {
    const [tip, { scene, view }] = [byId("tip"), this];
    tip.hidden = node === null;
    if (node === null) return;
    const number = value => value.toLocaleString("en");
    const reported = scene.reported[node] < 0 ? "" : `, ${number(scene.reported[node])} reported`;
    const community = scene.community[node] ? `Community ${scene.community[node]}` : "In no community";
    const lines = [scene.names[node], `Followers: ${number(scene.seen[node])} seen${reported}`, community];
    tip.replaceChildren(...lines.map(line => element("p", line)));
    const [x, y, radius] = this.painter.disc(node, view);
    const within = (place, room) => `${Math.max(6, Math.min(place, room - 6))}px`;
    tip.style.left = within(x - tip.offsetWidth / 2, view.width - tip.offsetWidth);
    const below = y + radius + 10;
    const top = below + tip.offsetHeight < view.height ? below : y - radius - 24 - tip.offsetHeight;
    tip.style.top = within(top, view.height - tip.offsetHeight);
  }

  move(change) {
    this.view = { ...this.view, ...change };
    this.hovered = null;
    this.show();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.repaint(), 140);
  }

  zoom(factor, x = this.view.width / 2, y = this.view.height / 2) {
    const { view, painter } = this;
    const scale = Math.max(0.5 * painter.fitted, Math.min(view.scale * factor, 60 * painter.fitted));
    const ratio = scale / view.scale;
    this.move({ scale, x: x + (view.x - x) * ratio, y: y + (view.y - y) * ratio });
  }

  goTo(node) {
    const { view, painter } = this;
    const scale = Math.max(view.scale, 2 * painter.fitted);
    this.pinned = node;
    this.move({ scale, x: view.width / 2 - scale * painter.x[node], y: view.height / 2 - scale * painter.y[node] });
  }

  save() {
    const canvas = document.createElement("canvas");
    const pen = this.surface(canvas, 3, LEGEND_WIDTH);
    this.painter.paintAll(pen, this.view);
    if (this.pinned !== null) this.painter.paintFocus(pen, this.view, this.pinned);
    pen.translate(this.view.width, 0);
    this.painter.veil(pen, { ...this.view, width: LEGEND_WIDTH }, 1);
    const keys = document.querySelectorAll(".legend:not([hidden]) button");
    this.painter.paintLegend(pen, [...keys].map(key => [key.dataset.colour, key.title]));
    canvas.toBlob(image => element("a", "", { href: URL.createObjectURL(image), download: "map.png" }).click());
  }
}

function followPointers(viewer) {
  const { canvas, painter } = viewer;
  const down = new Map();
  let travelled = 0;
  const nodeAt = event => painter.nodeAt(event.offsetX, event.offsetY, viewer.view, event.pointerType === "touch" ? 14 : 3);
  const focusOn = (how, node) => {
    if (viewer[how] === node) return;
    viewer[how] = node;
    viewer.show();
  };
  canvas.onpointerdown = event => {
    down.set(event.pointerId, [event.offsetX, event.offsetY]);
    travelled = 0;
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = event => {
    if (!down.has(event.pointerId)) return focusOn("hovered", nodeAt(event));
    const [[x0, y0], [x1, y1]] = [down.get(event.pointerId), [event.offsetX, event.offsetY]];
    down.set(event.pointerId, [x1, y1]);
    travelled += Math.hypot(x1 - x0, y1 - y0);
    const [, other] = [...down].find(([id]) => id !== event.pointerId) ?? [];
    if (!other) return viewer.move({ x: viewer.view.x + x1 - x0, y: viewer.view.y + y1 - y0 });
    const spread = (x, y) => Math.max(1, Math.hypot(x - other[0], y - other[1]));
    viewer.zoom(spread(x1, y1) / spread(x0, y0), ...other);
  };
  canvas.onpointerup = event => {
    if (down.delete(event.pointerId) && travelled < 5) focusOn("pinned", nodeAt(event));
  };
  canvas.onpointercancel = event => down.delete(event.pointerId);
  canvas.onpointerleave = () => focusOn("hovered", null);
  canvas.ondblclick = event => viewer.zoom(2, event.offsetX, event.offsetY);
  // Once everything is in sight, the wheel goes on to scroll the page.
  canvas.addEventListener("wheel", event => {
    const isDone = event.deltaY > 0 ? viewer.view.scale <= painter.fitted : scrollY > 0;
    if (isDone && !event.ctrlKey) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : event.ctrlKey ? 5 : 1);
    viewer.zoom(Math.exp(-Math.max(-200, Math.min(pixels, 200)) / 400), event.offsetX, event.offsetY);
  }, { passive: false });
}

function offerSearch(viewer) {
  const [box, list] = [byId("search"), byId("matches")];
  const folded = text => text.normalize("NFKC").toLowerCase();
  const names = viewer.scene.names.map(folded);
  const choose = node => () => {
    list.hidden = true;
    viewer.goTo(node);
    viewer.canvas.scrollIntoView({ block: "nearest" });
  };
  box.oninput = () => {
    const wanted = folded(box.value.trim()).replace(/^@/, "");
    const isExact = node => names[node] === wanted || shortName(names[node]) === wanted;
    const found = viewer.painter.bySize.filter(node => names[node].includes(wanted));
    const best = found.sort((a, b) => isExact(b) - isExact(a)).slice(0, MOST_MATCHES);
    list.replaceChildren(...best.map(node => element("button", viewer.scene.names[node], { onclick: choose(node) })));
    if (!best.length) list.append(element("p", "No such account is drawn."));
    list.hidden = !wanted;
  };
  box.onkeydown = event => {
    if (event.key === "Enter" && box.value.trim()) list.querySelector("button")?.click();
  };
}

function offerColours(viewer) {
  const all = selector => document.querySelectorAll(selector);
  const choose = colour => {
    viewer.painter.chosenColour = colour;
    for (const key of all("[data-colour]")) key.setAttribute("aria-pressed", +key.dataset.colour === colour);
    viewer.repaint();
  };
  for (const key of all("[data-colour]")) {
    key.onclick = () => choose(viewer.painter.chosenColour === +key.dataset.colour ? null : +key.dataset.colour);
  }
  for (const button of all("[data-colouring]")) {
    button.onclick = () => {
      const name = button.dataset.colouring;
      for (const other of all("[data-colouring]")) other.setAttribute("aria-pressed", other === button);
      for (const legend of all("[data-legend]")) legend.hidden = legend.dataset.legend !== name;
      viewer.painter.colours = viewer.scene.colours[name];
      choose(null);
    };
  }
}

if (byId("scene")) {
  const viewer = new Viewer(JSON.parse(byId("scene").textContent));
  new ResizeObserver(() => viewer.fit()).observe(viewer.canvas);
  matchMedia("(prefers-color-scheme: dark)").onchange = () => viewer.repaint();
  for (const offer of [followPointers, offerSearch, offerColours]) offer(viewer);
  byId("in").onclick = () => viewer.zoom(1.6);
  byId("out").onclick = () => viewer.zoom(1 / 1.6);
  byId("save").onclick = () => viewer.save();
  byId("fit").onclick = () => {
    viewer.pinned = null;
    viewer.fit();
  };
}
