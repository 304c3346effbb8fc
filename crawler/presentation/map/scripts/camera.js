// Which part of the scene is in sight.

const LEAST_ZOOM = 0.5;
const MOST_ZOOM = 60;
const MOST_ZOOM_ON_NEIGHBOURS = 5;
const MOST_DISC_GROWTH = 2;
const LEAST_EXTENT = 0.6; // so that a few accounts do not fill the picture
const MARGINS = { across: 24, top: 28, bottom: 52 }; // room for names and for the buttons

// A scale, and where the scene's origin lies in a picture of some size. Moving it gives a new camera.
class Camera {
  // It shows everything. The scene is wide, so a tall picture gets it turned.
  static showingAll(scene, width, height) {
    const isTall = height > width;
    const camera = new Camera();
    camera.width = width;
    camera.height = height;
    camera.across = isTall ? scene.y : scene.x;
    camera.down = isTall ? scene.x : scene.y;

    const framed = camera.framing([...scene.names.keys()], width, LEAST_EXTENT, Infinity);
    return framed.with({ wholeScale: framed.scale });
  }

  get zoom() {
    return this.scale / this.wholeScale;
  }

  with(changes) {
    return Object.assign(new Camera(), this, changes);
  }

  moved(right, down) {
    return this.with({ x: this.x + right, y: this.y + down });
  }

  zoomed(factor, x = this.width / 2, y = this.height / 2) {
    const ratio = clamp(this.zoom * factor, LEAST_ZOOM, MOST_ZOOM) / this.zoom;
    return this.with({ scale: this.scale * ratio, x: x + (this.x - x) * ratio, y: y + (this.y - y) * ratio });
  }

  // The same view in a larger picture.
  enlarged(factor) {
    const lengths = ["width", "height", "x", "y", "scale", "wholeScale"];
    return this.with(Object.fromEntries(lengths.map(name => [name, factor * this[name]])));
  }

  // It shows these nodes in the left `width` pixels.
  showing(nodes, width) {
    return this.framing(nodes, width, 0, MOST_ZOOM_ON_NEIGHBOURS * this.wholeScale);
  }

  framing(nodes, width, leastExtent, mostScale) {
    const across = extentOf(nodes.map(node => this.across[node]), leastExtent);
    const down = extentOf(nodes.map(node => this.down[node]), leastExtent);
    const roomAcross = Math.max(1, width - 2 * MARGINS.across);
    const roomDown = Math.max(1, this.height - MARGINS.top - MARGINS.bottom);

    const scale = Math.min(roomAcross / across.size, roomDown / down.size, mostScale);
    const x = width / 2 - scale * across.middle;
    const y = MARGINS.top + roomDown / 2 - scale * down.middle;
    return this.with({ scale, x, y });
  }

  // Discs grow more slowly than the gaps between them, which makes room for names.
  pixels(radius) {
    const growth = Math.min(this.zoom, Math.sqrt(this.zoom), MOST_DISC_GROWTH);
    return Math.max(1, radius * this.wholeScale * growth);
  }

  disc(node, radius) {
    return {
      x: this.x + this.scale * this.across[node],
      y: this.y + this.scale * this.down[node],
      radius: this.pixels(radius),
    };
  }

  sees({ x, y }) {
    const isAcross = x >= 0 && x <= this.width;
    return isAcross && y >= 0 && y <= this.height;
  }
}

function extentOf(places, leastSize) {
  const roomForDiscs = 0.06;
  const low = Math.min(...places);
  const high = Math.max(...places);
  return { size: Math.max(high - low + roomForDiscs, leastSize), middle: (low + high) / 2 };
}
