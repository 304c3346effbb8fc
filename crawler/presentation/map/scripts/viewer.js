// What is being looked at, and the picture of it on the screen.

const SETTLING_MILLISECONDS = 140;

// Holds the user's choices. The controls change them through its methods, and listen for its events:
// "colouring", "pick", "selection", "time" and "show".
class Viewer extends EventTarget {
  constructor(scene, canvas) {
    super();
    this.scene = scene;
    this.canvas = canvas;
    this.palette = new Palette(scene.strong_colours);
    this.graph = new Graph(scene, scene.edges);
    this.camera = Camera.showingAll(scene, canvas.clientWidth, canvas.clientHeight);
    this.stop = null; // the slider's, or null for the ties of today
    this.pick = null; // a colouring, and the place of one of its groups
    this.selected = null;
    this.hovered = null;
    this.coveredWidth = () => 0; // how much of the picture's right side something else hides
    this.useColouring(scene.colourings[0]);
    this.useSizing(scene.sizings[0]);
  }

  on(events, listener) {
    for (const name of events) this.addEventListener(name, listener);
  }

  announce(name) {
    this.dispatchEvent(new Event(name));
  }

  // Questions

  nameOf(node) {
    return this.scene.profiles?.[node].name ?? "";
  }

  nameOrHandle(node) {
    return this.nameOf(node) || this.scene.names[node];
  }

  colourOf(node) {
    return this.colours[this.colouring.group_of[node]];
  }

  isPicked(node) {
    return this.pick === null || this.pick.colouring.group_of[node] === this.pick.group;
  }

  // In the past, those who had no tie yet fade too.
  standsOut(node) {
    const isPresent = this.stop === null || this.graph.isTied[node] === 1;
    return isPresent && this.isPicked(node);
  }

  sortedBySize(nodes) {
    const { radius } = this.sizing;
    return [...nodes].sort((one, other) => radius[other] - radius[one]);
  }

  discOf(node) {
    return this.camera.disc(node, this.sizing.radius[node]);
  }

  // The nearest account within `reach` pixels, or null.
  nodeAt(x, y, reach) {
    let nearest = null;
    let leastGap = reach;
    for (const node of this.largestFirst) {
      const disc = this.discOf(node);
      const gap = Math.hypot(disc.x - x, disc.y - y) - disc.radius;
      if (gap >= leastGap) continue;
      nearest = node;
      leastGap = gap;
    }
    return nearest;
  }

  // Choices

  useColouring(colouring) {
    this.colouring = colouring;
    this.colours = this.palette.coloursOf(colouring);
  }

  useSizing(sizing) {
    this.sizing = sizing;
    this.largestFirst = this.sortedBySize(this.scene.names.keys());
  }

  colourBy(colouring) {
    this.useColouring(colouring);
    this.announce("colouring");
    this.repaint();
  }

  sizeBy(sizing) {
    this.useSizing(sizing);
    this.repaint();
  }

  changeTheme() {
    this.palette = new Palette(this.scene.strong_colours);
    this.colourBy(this.colouring);
  }

  // `group` is a place in the present colouring, or null for none.
  pickGroup(group) {
    this.pick = group === null ? null : { colouring: this.colouring, group };
    this.announce("pick");
    this.repaint();
  }

  goToStop(stop) {
    const isToday = stop === this.scene.slider.stops.length - 1;
    this.stop = isToday ? null : stop;
    this.graph = isToday ? new Graph(this.scene, this.scene.edges) : Graph.at(this.scene, stop);
    this.announce("time");
    this.repaint();
  }

  hover(node) {
    if (node === this.hovered) return;
    this.hovered = node;
    this.show();
  }

  // Selects an account and fits the view to its neighbours. Null clears the selection.
  select(node) {
    this.selected = node;
    this.hovered = null;
    this.announce("selection");
    if (node === null) this.show();
    else this.look(this.cameraOnSelection());
  }

  cameraOnSelection() {
    const nodes = [this.selected, ...this.graph.neighboursOf(this.selected).all];
    return this.camera.showing(nodes, this.camera.width - this.coveredWidth());
  }

  showAll() {
    this.select(null);
    this.refit();
  }

  fitToSize() {
    const isSameWidth = this.canvas.clientWidth === this.camera.width;
    const isSameHeight = this.canvas.clientHeight === this.camera.height;
    if (!isSameWidth || !isSameHeight) this.refit();
  }

  refit() {
    this.camera = Camera.showingAll(this.scene, this.canvas.clientWidth, this.canvas.clientHeight);
    if (this.selected !== null) this.camera = this.cameraOnSelection();
    this.repaint();
  }

  // The picture

  look(camera) {
    this.camera = camera;
    this.hovered = null;
    this.show();
    clearTimeout(this.settling);
    this.settling = setTimeout(() => this.repaint(), SETTLING_MILLISECONDS);
  }

  penOn(canvas) {
    return new CanvasPen(canvas, this.camera.width, this.camera.height, Math.max(2, devicePixelRatio));
  }

  // Painting every tie takes too long for each frame, so a moving view shows this copy, stretched.
  repaint() {
    this.copy = { canvas: document.createElement("canvas"), camera: this.camera };
    new Painter(this, this.penOn(this.copy.canvas), this.camera).paintAll();
    this.show();
  }

  show() {
    const { camera, copy } = this;
    const pen = this.penOn(this.canvas);
    const ratio = camera.scale / copy.camera.scale;
    const left = camera.x - ratio * copy.camera.x;
    const top = camera.y - ratio * copy.camera.y;
    pen.context.drawImage(copy.canvas, left, top, ratio * camera.width, ratio * camera.height);

    const painter = new Painter(this, pen, camera);
    painter.paintForeground(this.selected ?? this.hovered);
    if (this.hovered !== null) painter.paintRing(this.hovered);
    this.canvas.classList.toggle("close", camera.zoom > 1);
    this.announce("show");
  }
}
