// The keys, and the buttons that do the same.

const ZOOM_STEP = 1.6;
const MOVE_STEP = 60; // pixels

function followKeys(viewer) {
  const move = (right, down) => () => viewer.look(viewer.camera.moved(right * MOVE_STEP, down * MOVE_STEP));
  const zoom = factor => () => viewer.look(viewer.camera.zoomed(factor));
  const actions = {
    "ArrowLeft": move(1, 0),
    "ArrowRight": move(-1, 0),
    "ArrowUp": move(0, 1),
    "ArrowDown": move(0, -1),
    "+": zoom(ZOOM_STEP),
    "=": zoom(ZOOM_STEP),
    "-": zoom(1 / ZOOM_STEP),
    "0": () => viewer.showAll(),
    "Enter": () => selectCentral(viewer),
  };
  byId("in").onclick = actions["+"];
  byId("out").onclick = actions["-"];
  byId("fit").onclick = actions["0"];

  viewer.canvas.onkeydown = event => {
    const action = actions[event.key];
    if (!action || isShortcut(event)) return;
    event.preventDefault();
    action();
  };
  document.onkeydown = event => {
    if (event.defaultPrevented || isShortcut(event)) return;
    if (event.key === "Escape") letGo(viewer);
    if (event.key === "/" && event.target !== byId("search")) {
      event.preventDefault();
      byId("search").select();
      byId("search").focus();
    }
  };
}

// Such keys belong to the browser.
function isShortcut(event) {
  return event.ctrlKey || event.metaKey || event.altKey;
}

function selectCentral(viewer) {
  const { width, height } = viewer.camera;
  viewer.select(viewer.nodeAt(width / 2, height / 2, Infinity));
}

function letGo(viewer) {
  if (viewer.selected !== null) viewer.select(null);
  else if (viewer.pick !== null) viewer.pickGroup(null);
}

// Call it before `part` is hidden or emptied, or the focus would fall to the top of the page.
function rescueFocus(part, heir) {
  if (part.contains(document.activeElement)) heir.focus({ preventScroll: true });
}
