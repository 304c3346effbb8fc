// The shapes of ties and their arrows, for either pen.

const CURVATURE = 0.16;

// A tie between two discs, which bends to the left of its way.
function drawTie(pen, from, to, stroke) {
  pen.curve(from, between(from, to, 0.5, CURVATURE), to, stroke);
}

// A tie with an arrow's head. That stands halfway, since heads at the ends would pile up around a hub.
function drawFollow(pen, from, to, stroke) {
  drawTie(pen, from, to, stroke);
  drawHead(pen, between(from, to, 0.5, CURVATURE / 2), from, to, stroke);
}

// A straight line, with a head for each way.
function drawMutualFollow(pen, one, other, stroke) {
  pen.curve(one, between(one, other, 0.5, 0), other, stroke);
  drawHead(pen, between(one, other, 0.65, 0), one, other, stroke);
  drawHead(pen, between(one, other, 0.35, 0), other, one, stroke);
}

// A triangle at `place` that points the way from `from` to `to`.
function drawHead(pen, place, from, to, stroke) {
  const size = (2 + 2 * stroke.width) / Math.max(1, distance(from, to));
  const ahead = { x: place.x + size * (to.x - from.x), y: place.y + size * (to.y - from.y) };
  pen.polygon([ahead, between(place, ahead, -1, 0.75), between(place, ahead, -1, -0.75)], stroke);
}

// The point that lies `along` the way and `aside` to its left, both as shares of its length.
function between(from, to, along, aside) {
  const right = to.x - from.x;
  const down = to.y - from.y;
  return { x: from.x + along * right + aside * down, y: from.y + along * down - aside * right };
}

function distance(one, other) {
  return Math.hypot(one.x - other.x, one.y - other.y);
}
