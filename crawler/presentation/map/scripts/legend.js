// The choice of colours and sizes, the legend, and the mixing tables that go with a colouring.

// The lines of the present legend. `picked` is how many of a group's accounts are in the picked one.
function legendRows(viewer) {
  const { groups, group_of: groupOf } = viewer.colouring;
  const rows = groups.map((group, at) => ({ ...group, colour: viewer.colours[at], count: 0, picked: 0 }));
  groupOf.forEach((group, node) => {
    rows[group].count++;
    if (viewer.isPicked(node)) rows[group].picked++;
  });
  return rows;
}

// A group that was picked under another colouring is counted within each of this one's.
function countInWords(viewer, row) {
  const isCrossed = viewer.pick !== null && viewer.pick.colouring !== viewer.colouring;
  if (isCrossed) return `${number(row.picked)} of ${number(row.count)}`;
  return number(row.count);
}

function pickInWords({ colouring, group }) {
  return `Picked ${colouring.name}: ${colouring.groups[group].label}`;
}

// A button for each group, which picks it out.
class Legend {
  constructor(viewer) {
    this.viewer = viewer;
    this.list = byId("legend");
    this.chip = byId("pick");

    this.chip.onclick = () => viewer.pickGroup(null);
    viewer.on(["colouring"], () => this.fill());
    viewer.on(["pick"], () => this.update());
    this.fill();
  }

  fill() {
    rescueFocus(this.list, byId("colouring"));
    this.list.replaceChildren(...legendRows(this.viewer).map((row, group) => this.button(row, group)));
    byId("colour-note").textContent = this.viewer.colouring.note;
    this.update();
  }

  button(row, group) {
    const label = element("span", { className: "label" }, row.label);
    const title = [row.label, row.hint].filter(Boolean).join("\n");
    const button = element("button", { title }, swatch(row.colour), label, note());
    button.onclick = () => this.viewer.pickGroup(this.isThePick(group) ? null : group);
    return button;
  }

  isThePick(group) {
    const { pick, colouring } = this.viewer;
    return pick?.colouring === colouring && pick.group === group;
  }

  // The buttons stay the same elements, so the one that was pressed keeps the focus.
  update() {
    const { viewer, chip } = this;
    legendRows(viewer).forEach((row, group) => {
      const button = this.list.children[group];
      button.setAttribute("aria-pressed", this.isThePick(group));
      button.lastChild.textContent = countInWords(viewer, row);
    });

    if (viewer.pick === null) rescueFocus(chip, byId("colouring"));
    else byId("pick-name").textContent = pickInWords(viewer.pick);
    chip.hidden = viewer.pick === null;
  }
}

function offerChoices(viewer) {
  const { colourings, sizings } = viewer.scene;
  offer(byId("colouring"), colourings, colouring => {
    viewer.colourBy(colouring);
    showMixing(colourings.indexOf(colouring));
  });
  offer(byId("sizing"), sizings, sizing => viewer.sizeBy(sizing));
}

function offer(menu, choices, choose) {
  menu.replaceChildren(...choices.map(choice => element("option", {}, choice.name)));
  menu.onchange = () => choose(choices[menu.selectedIndex]);
}

// A colouring that has no tables leaves the last ones in place.
function showMixing(place) {
  const wanted = document.querySelector(`[data-mixing="${place}"]`);
  if (!wanted) return;
  for (const tables of document.querySelectorAll("[data-mixing]")) tables.hidden = tables !== wanted;
}

function explainSizes(viewer) {
  const key = byId("size-key");
  viewer.on(["show"], () => {
    const samples = viewer.sizing.key.map(([value, radius]) => {
      const ring = element("i");
      ring.style.width = `${2 * viewer.camera.pixels(radius)}px`;
      return element("span", {}, ring, value);
    });
    key.replaceChildren(...samples);
    byId("size-note").textContent = `${viewer.sizing.name} ${viewer.sizing.note}`;
  });
}
