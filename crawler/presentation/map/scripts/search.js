// The search box and its list of matches. The focus stays in the box while the arrows walk the list.

const FIRST_MATCHES = 8;
const FURTHER_MATCHES = 40;

// A combobox over the directory.
class Search {
  constructor(viewer) {
    this.viewer = viewer;
    this.box = byId("search");
    this.popup = byId("matches");
    this.list = byId("match-list");
    this.matches = [];
    this.shown = 0;
    this.active = 0;

    this.box.oninput = () => this.find();
    this.box.onclick = () => this.open();
    this.box.onkeydown = event => this.press(event);
    this.box.onblur = () => this.close();
    this.popup.onmousedown = event => event.preventDefault(); // which would take the focus from the box
    document.addEventListener("pointerdown", event => {
      if (!byId("finder").contains(event.target)) this.close();
    });
  }

  find() {
    this.directory ??= new Directory(this.viewer);
    this.matches = this.directory.find(this.box.value);
    this.shown = Math.min(this.matches.length, FIRST_MATCHES);
    this.fill();
    this.open();
    this.activate(0);
  }

  fill() {
    const options = this.matches.slice(0, this.shown).map(match => this.describe(match));
    const left = this.matches.length - this.shown;
    if (left) options.push(element("li", { className: "more" }, `Show more: ${number(left)} left`));

    options.forEach((option, at) => {
      option.id = `match-${at}`;
      option.setAttribute("role", "option");
      option.onclick = () => this.choose(at, { byPointer: true });
    });
    this.list.replaceChildren(...options);
    byId("match-count").textContent = this.countInWords();
  }

  describe(match) {
    const { viewer } = this;
    if (match.node !== undefined) {
      return element("li", {}, swatch(viewer.colourOf(match.node)), accountNames(viewer, match.node));
    }
    const option = element("li", { className: "undrawn" }, foreign(match.handle), note(match.reason));
    option.setAttribute("aria-disabled", true);
    return option;
  }

  countInWords() {
    const count = this.matches.length;
    if (count > this.shown) return `The first ${this.shown} of ${number(count)} matches`;
    if (count) return counted(count, "match", "matches");
    return whyNoMatch(this.viewer.scene);
  }

  open() {
    this.setOpen(bareAddress(this.box.value) !== ""); // an "@" alone asks for nobody yet
  }

  close() {
    this.setOpen(false);
  }

  setOpen(isOpen) {
    this.popup.hidden = !isOpen;
    this.box.setAttribute("aria-expanded", isOpen);
  }

  activate(place) {
    const options = [...this.list.children];
    this.box.removeAttribute("aria-activedescendant");
    if (!options.length) return;

    this.active = (place + options.length) % options.length;
    options.forEach((option, at) => option.setAttribute("aria-selected", at === this.active));
    this.box.setAttribute("aria-activedescendant", options[this.active].id);
    options[this.active].scrollIntoView({ block: "nearest" });
  }

  press(event) {
    if (event.isComposing) return;
    const isOpen = !this.popup.hidden;
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];

    if (step) {
      this.open();
      this.activate(this.active + step);
    } else if (event.key === "Enter" && this.matches.length) {
      this.choose(this.active, { byPointer: false });
    } else if (event.key === "Escape" && isOpen) {
      this.close();
    } else {
      return;
    }
    event.preventDefault();
  }

  choose(place, { byPointer }) {
    if (place === this.shown) {
      this.shown = Math.min(this.matches.length, this.shown + FURTHER_MATCHES);
      this.fill();
      this.activate(place);
      return;
    }

    const { node } = this.matches[place];
    if (node === undefined) {
      this.open(); // its reason is all that there is to show
      return;
    }
    this.activate(place);
    this.close();
    this.viewer.select(node);
    if (byPointer) this.viewer.canvas.focus({ focusVisible: false }); // which also puts a phone's keyboard away
  }
}

function whyNoMatch(scene) {
  if (!scene.profiles) return "No match. This map has pseudonyms only.";
  const { unlisted } = scene.undrawn;
  if (!unlisted) return "No match. The crawl has not seen such an account, or it opted out.";
  return (
    `No match. It may be among the ${counted(unlisted, "little-followed account")} that this page has no room`
    + " for, or the crawl has not seen it, or it opted out."
  );
}
