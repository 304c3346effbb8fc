// The card of the selected account: who it is, and whom it follows.

const FIRST_NEIGHBOURS = 5;
const TIE_KINDS = [
  { kind: "mutual", arrow: "↔", title: "Follow each other" },
  { kind: "outgoing", arrow: "→", title: "Follows, one way" },
  { kind: "incoming", arrow: "←", title: "Followed by, one way" },
];
const UNDIRECTED_TIES = [{ kind: "mutual", arrow: "–", title: "Tied to" }];

function tieKinds(scene) {
  return scene.directed ? TIE_KINDS : UNDIRECTED_TIES;
}

// An account's name above its handle, or its handle alone.
function accountNames(viewer, node) {
  const name = viewer.nameOf(node);
  const handle = viewer.scene.names[node];
  const lines = name ? [foreign(name), foreign(handle, "note")] : [foreign(handle)];
  return element("span", { className: "names" }, ...lines);
}

// Shows the selected account, and hides while there is none.
class Card {
  constructor(viewer) {
    this.viewer = viewer;
    this.scene = viewer.scene;
    this.card = byId("card");
    this.heading = byId("card-name");
    this.body = byId("card-body");

    byId("card-close").onclick = () => viewer.select(null);
    viewer.coveredWidth = () => this.coveredWidth();
    viewer.on(["selection", "colouring", "time"], () => this.fill());
    viewer.on(["selection"], () => this.body.scrollTo(0, 0));
  }

  // On a wide screen the card lies over the picture, and on a phone below it.
  coveredWidth() {
    if (this.card.hidden) return 0;
    const picture = this.viewer.canvas.getBoundingClientRect();
    const card = this.card.getBoundingClientRect();
    const isBelow = card.top >= picture.bottom - 1;
    return isBelow ? 0 : picture.right - card.left;
  }

  fill() {
    const node = this.viewer.selected;
    if (node === null) {
      rescueFocus(this.card, this.viewer.canvas);
      this.card.hidden = true;
      byId("announcer").replaceChildren();
      return;
    }

    rescueFocus(this.body, this.heading);
    this.heading.replaceChildren(accountNames(this.viewer, node));
    this.body.replaceChildren(
      ...this.profile(node),
      definitions(this.attributes(node)),
      ...this.ties(node),
      definitions(this.measures(node)),
    );
    this.card.hidden = false;
    byId("announcer").replaceChildren("Selected ", foreign(this.viewer.nameOrHandle(node)));
  }

  *profile(node) {
    const { bio, link } = this.scene.profiles?.[node] ?? {};
    if (bio) yield element("p", { className: "bio" }, bio);
    if (!link) return;

    const anchor = { href: link, target: "_blank", rel: "noopener noreferrer" };
    const made = element("a", anchor);
    made.append(`Open the profile on ${made.host}`); // as the browser reads it
    yield made;
  }

  *attributes(node) {
    for (const { name, values } of this.scene.attributes) {
      const isInHeading = values[node] === this.viewer.nameOf(node);
      if (values[node] && !isInHeading) yield [name, foreign(values[node])];
    }
  }

  *measures(node) {
    const { scene } = this;
    const community = scene.community[node];
    const words = scene.community_names[community];
    if (community) yield ["community", words ? `${community} · ${words}` : `${community}`];

    yield [scene.directed ? "followers" : "ties", seenAndReported(scene.seen[node], scene.reported[node])];
    const following = scene.profiles?.[node].following;
    if (scene.directed) yield ["following", seenAndReported(scene.following_seen[node], following)];
    yield ["PageRank", `${scene.pagerank[node]}`];
  }

  *ties(node) {
    const near = this.viewer.graph.neighboursOf(node);
    yield element("p", { className: "note totals" }, [this.totals(near), ...this.doubts(node)].join(" "));
    for (const each of tieKinds(this.scene)) {
      yield this.neighbours(each, this.viewer.sortedBySize(near[each.kind]));
    }
  }

  totals({ mutual, outgoing, incoming }) {
    const { stop } = this.viewer;
    const where = stop === null ? "On this map" : `On this map, at the end of ${this.scene.slider.stops[stop]},`;
    if (!this.scene.directed) return `${where} it has ${counted(mutual.length, "tie")}.`;
    const followers = counted(mutual.length + incoming.length, "follower");
    return `${where} it follows ${number(mutual.length + outgoing.length)} and has ${followers}.`;
  }

  // Why the lists may lack somebody.
  *doubts(node) {
    const { scene } = this;
    const held = scene.edges.length / 2;
    if (held < scene.edge_count) yield `The page holds ${number(held)} of the ${number(scene.edge_count)} ties.`;

    const unread = scene.profiles?.[node].unread ?? [];
    if (!unread.length) return;
    const lists = scene.directed ? unread.join(" or ") : "ties";
    yield `The crawl did not read its whole list of ${lists}.`;
  }

  neighbours({ kind, arrow, title }, nodes) {
    const mark = element("span", { className: `arrow ${kind}`, ariaHidden: true }, arrow);
    const heading = element("h3", {}, mark, title, note(number(nodes.length)));
    const list = element("ul", {}, ...nodes.slice(0, FIRST_NEIGHBOURS).map(node => this.entry(node)));
    const group = element("div", { id: kind, className: "neighbours" }, heading, list);
    if (nodes.length <= FIRST_NEIGHBOURS) return group;

    const more = element("button", { className: "more" }, `Show all ${number(nodes.length)}`);
    more.onclick = () => {
      list.append(...nodes.slice(FIRST_NEIGHBOURS).map(node => this.entry(node)));
      list.children[FIRST_NEIGHBOURS].firstChild.focus();
      more.remove();
    };
    group.append(more);
    return group;
  }

  entry(node) {
    const { viewer } = this;
    const button = element("button", {}, swatch(viewer.colourOf(node)), accountNames(viewer, node));
    button.onpointerenter = () => viewer.hover(node);
    button.onpointerleave = () => viewer.hover(null);
    button.onclick = () => {
      viewer.select(node);
      this.heading.focus({ preventScroll: true });
      viewer.canvas.scrollIntoView({ block: "nearest" });
    };
    return element("li", {}, button);
  }
}

// Each row is a name and its value.
function definitions(rows) {
  const cells = [...rows].flatMap(([name, value]) => [element("dt", {}, foreign(name)), element("dd", {}, value)]);
  return element("dl", {}, ...cells);
}

// `reported` is negative or undefined where there is no such count.
function seenAndReported(seen, reported) {
  if (reported >= 0) return `${number(seen)} seen, ${number(reported)} reported`;
  return `${number(seen)} seen`;
}
