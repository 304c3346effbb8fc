// The colours of the present theme, and the one that each group gets.

const RAMP = ["--ramp0", "--ramp1", "--ramp2", "--ramp3", "--ramp4"];

// Reads its colours from the page's style, so it is made anew when the theme changes.
class Palette {
  constructor(strongColours) {
    const style = getComputedStyle(document.documentElement);
    const read = name => style.getPropertyValue(name).trim();
    this.card = read("--card");
    this.text = read("--text");
    this.quiet = read("--quiet");
    this.rule = read("--rule");
    this.rest = read("--c0");
    this.muted = read("--muted");
    this.ties = { outgoing: read("--found"), incoming: read("--predicted"), mutual: this.quiet };
    this.ramp = RAMP.map(read);
    this.strong = Array.from({ length: strongColours }, (_, at) => read(`--c${at + 1}`));
  }

  // A colour for each of a colouring's groups.
  coloursOf(colouring) {
    const steps = colouring.groups.filter(group => !group.is_rest).length;
    return colouring.groups.map((group, at) => {
      if (group.is_rest) return this.rest;
      if (colouring.is_ordered) return this.alongRamp(at / Math.max(1, steps - 1));
      return this.category(at);
    });
  }

  // When the strong colours run out they come again, muted.
  category(at) {
    if (at < this.strong.length) return this.strong[at];
    return mixed(this.strong[at % this.strong.length], this.muted, 0.5);
  }

  alongRamp(share) {
    const place = share * (this.ramp.length - 1);
    return mixed(this.ramp[Math.floor(place)], this.ramp[Math.ceil(place)], place % 1);
  }
}

// Both colours are written as #rrggbb, as the style has them.
function mixed(one, other, shareOfOther) {
  const channels = hex => hex.match(/\w\w/g).map(pair => parseInt(pair, 16));
  const target = channels(other);
  const blend = channels(one).map((value, at) => Math.round(value + shareOfOther * (target[at] - value)));
  return `rgb(${blend})`;
}
