// Paints what a viewer shows.

const PIXELS_A_LABEL = 22000;
const MOST_TIES_WITH_ARROWS = 400;
const FADED = 0.12;
const VEIL = 0.86;

// Paints the viewer's accounts and ties with one pen, through one camera.
class Painter {
  constructor(viewer, pen, camera) {
    this.viewer = viewer;
    this.palette = viewer.palette;
    this.pen = pen;
    this.camera = camera;
    this.discs = viewer.sizing.radius.map((radius, node) => camera.disc(node, radius));
  }

  paintAll() {
    const { viewer } = this;
    this.veil(1);
    this.paintTies();
    this.paintDiscs(viewer.largestFirst.filter(node => !viewer.standsOut(node)), FADED);
    this.paintDiscs(this.standingOut(), 1);
  }

  // Goes over `paintAll`: the neighbourhood of `focus`, or if that is null the names of the largest.
  paintForeground(focus) {
    if (focus === null) this.paintLabels(this.standingOut(), 1);
    else this.paintNeighbourhood(focus);
  }

  standingOut() {
    return this.viewer.largestFirst.filter(node => this.viewer.standsOut(node));
  }

  // One account, its neighbours, and an arrow for each follow.
  paintNeighbourhood(focus) {
    const { viewer, pen, discs, palette } = this;
    const drawMutual = viewer.graph.isDirected ? drawMutualFollow : drawTie;
    const near = viewer.graph.neighboursOf(focus);
    const opacity = Math.min(0.9, 0.25 + 5 / Math.sqrt(near.all.length + 1));
    const stroke = kind => ({ colour: palette.ties[kind], width: 1.2, opacity });

    this.veil(VEIL);
    for (const node of near.mutual) drawMutual(pen, discs[focus], discs[node], stroke("mutual"));
    for (const node of near.incoming) drawFollow(pen, discs[node], discs[focus], stroke("incoming"));
    for (const node of near.outgoing) drawFollow(pen, discs[focus], discs[node], stroke("outgoing"));

    const nodes = [focus, ...viewer.sortedBySize(near.all)];
    this.paintDiscs(nodes, 1);
    this.paintRing(focus);
    this.paintLabels(nodes, 2);
  }

  paintRing(node) {
    const disc = this.discs[node];
    this.pen.circle({ ...disc, radius: disc.radius + 2.5 }, { outline: this.palette.text, width: 1.5 });
  }

  veil(opacity) {
    this.pen.box(0, 0, this.camera.width, this.camera.height, this.palette.card, opacity);
  }

  paintTies() {
    const { viewer, camera, discs } = this;
    const ties = [...viewer.graph.paintedTies()].filter(ends => ends.some(node => viewer.isPicked(node)));
    const inSight = ties.filter(([, target]) => camera.sees(discs[target]));
    const hasArrows = viewer.graph.isDirected && inSight.length <= MOST_TIES_WITH_ARROWS;
    const draw = hasArrows ? drawFollow : drawTie;

    // Ties fade as they crowd: when there are many, and when the picture is small.
    const strength = Math.min(0.45, 12 * Math.sqrt(Math.min(camera.scale / 330, 6) / (ties.length + 1)));
    const width = Math.min(1, 0.35 + camera.wholeScale / 900);
    const groupOf = viewer.colouring.group_of;
    for (const [source, target] of ties) {
      const opacity = strength * (groupOf[source] === groupOf[target] ? 1.4 : 0.7);
      draw(this.pen, discs[source], discs[target], { colour: viewer.colourOf(source), width, opacity });
    }
  }

  // The first of the nodes ends on top.
  paintDiscs(nodes, opacity) {
    for (const node of [...nodes].reverse()) {
      const disc = this.discs[node];
      const width = Math.min(1.2, disc.radius / 5);
      this.pen.circle(disc, { fill: this.viewer.colourOf(node), outline: this.palette.card, width, opacity });
    }
  }

  // Names the first of the nodes, wherever there is room. Pseudonyms get no labels.
  paintLabels(nodes, crowding) {
    const { viewer, camera, palette } = this;
    if (!viewer.scene.profiles) return;

    const most = crowding * Math.min(3, camera.zoom) * camera.width * camera.height / PIXELS_A_LABEL;
    const taken = [];
    for (const node of nodes) {
      if (taken.length >= most) break;
      const disc = this.discs[node];
      if (!camera.sees(disc)) continue;

      const text = shortened(viewer.nameOf(node) || withoutServer(viewer.scene.names[node]));
      const size = Math.round(Math.min(14, 10 + disc.radius / 4));
      const style = { size, weight: 600, anchor: "middle", colour: palette.text, halo: palette.card };
      const half = widthOf(text, style) / 2 + 4;
      const label = { x: clamp(disc.x, half, camera.width - half), y: disc.y - disc.radius - 4, half };
      if (taken.some(other => collide(label, other))) continue;

      taken.push(label);
      this.pen.text(isolated(text), label.x, label.y, style);
    }
  }
}

function collide(label, other) {
  const isBeside = Math.abs(other.x - label.x) >= other.half + label.half + 8;
  return !isBeside && Math.abs(other.y - label.y) < 24;
}
