// The mouse and fingers on the picture, and the tip that names what is pointed at.

const REACH = { touch: 14, mouse: 3 };
const LONGEST_TAP = 5; // pixels
const WHEEL = { line: 30, pinch: 5, most: 200, perFactorE: 400 };

function followPointers(viewer) {
  const { canvas } = viewer;
  const pressed = new Map();
  let travelled = 0;
  let tapped = null;

  const placeOf = event => ({ x: event.offsetX, y: event.offsetY });
  const nodeAt = event => viewer.nodeAt(event.offsetX, event.offsetY, REACH[event.pointerType] ?? REACH.mouse);

  function drag(event) {
    const from = pressed.get(event.pointerId);
    const to = placeOf(event);
    const otherFinger = [...pressed.values()].find(place => place !== from);
    pressed.set(event.pointerId, to);
    travelled += distance(from, to);

    if (otherFinger) {
      const spread = place => Math.max(1, distance(place, otherFinger));
      viewer.look(viewer.camera.zoomed(spread(to) / spread(from), otherFinger.x, otherFinger.y));
    } else {
      viewer.look(viewer.camera.moved(to.x - from.x, to.y - from.y));
    }
  }

  canvas.onpointerdown = event => {
    if (event.button !== 0) return;
    pressed.set(event.pointerId, placeOf(event));
    travelled = 0;
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = event => {
    if (pressed.has(event.pointerId)) drag(event);
    else viewer.hover(nodeAt(event));
  };
  canvas.onpointerup = event => {
    pressed.delete(event.pointerId);
    tapped = nodeAt(event);
  };
  canvas.onclick = event => {
    const isSecondClick = event.detail > 1; // the first may have moved the view
    if (travelled < LONGEST_TAP && !isSecondClick) viewer.select(tapped);
  };
  canvas.onpointercancel = event => pressed.delete(event.pointerId);
  canvas.onpointerleave = () => viewer.hover(null);
  canvas.ondblclick = event => {
    if (viewer.selected === null) viewer.look(viewer.camera.zoomed(2, event.offsetX, event.offsetY));
  };
  canvas.addEventListener("wheel", event => turnWheel(viewer, event), { passive: false });
}

function turnWheel(viewer, event) {
  // Once everything is in sight, the wheel goes on to scroll the page.
  const scrollsPage = event.deltaY > 0 ? viewer.camera.zoom <= 1 : scrollY > 0;
  if (scrollsPage && !event.ctrlKey) return;
  event.preventDefault();

  let pixels = event.deltaY;
  if (event.deltaMode !== WheelEvent.DOM_DELTA_PIXEL) pixels *= WHEEL.line;
  else if (event.ctrlKey) pixels *= WHEEL.pinch;
  const factor = Math.exp(-clamp(pixels, -WHEEL.most, WHEEL.most) / WHEEL.perFactorE);
  viewer.look(viewer.camera.zoomed(factor, event.offsetX, event.offsetY));
}

function showTips(viewer) {
  const tip = byId("tip");
  const gap = 10;

  viewer.on(["show"], () => {
    const { hovered, camera, colouring } = viewer;
    tip.hidden = hovered === null;
    viewer.canvas.classList.toggle("pointing", hovered !== null);
    if (hovered === null) return;

    const group = colouring.groups[colouring.group_of[hovered]];
    tip.replaceChildren(accountNames(viewer, hovered), note(swatch(viewer.colourOf(hovered)), " ", group.label));

    const disc = viewer.discOf(hovered);
    const below = disc.y + disc.radius + gap;
    const above = disc.y - disc.radius - 2 * gap - tip.offsetHeight;
    const fitsBelow = below + tip.offsetHeight < camera.height;
    const mostLeft = camera.width - viewer.coveredWidth() - tip.offsetWidth - gap;
    tip.style.left = `${clamp(disc.x - tip.offsetWidth / 2, gap, mostLeft)}px`;
    tip.style.top = `${fitsBelow ? below : above}px`;
  });
}
