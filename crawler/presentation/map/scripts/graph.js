// Who is tied to whom. An account is its place in the scene's lists, and is called a node.

// The ties that stood at one time. `ends` has two nodes for each, in random order.
class Graph {
  constructor(scene, ends) {
    this.ends = ends;
    this.tieCount = ends.length / 2;
    this.isDirected = scene.directed;

    const paintedShare = scene.painted / Math.max(1, scene.edges.length / 2);
    const isSampled = scene.painted < scene.edges.length / 2;
    this.paintedCount = isSampled ? Math.round(paintedShare * this.tieCount) : this.tieCount;

    this.isTied = new Uint8Array(scene.names.length);
    for (const node of ends) this.isTied[node] = 1;
  }

  // The ties at one of the slider's stops.
  static at(scene, stop) {
    const { spans } = scene.slider;
    const ends = [];
    for (let at = 0; at < spans.length; at += 4) {
      const stands = spans[at + 2] <= stop && stop < spans[at + 3];
      if (stands) ends.push(spans[at], spans[at + 1]);
    }
    return new Graph(scene, ends);
  }

  *paintedTies() {
    for (let tie = 0; tie < this.paintedCount; tie++) yield [this.ends[2 * tie], this.ends[2 * tie + 1]];
  }

  // A node's neighbours in three lists that share nobody. Without direction, all are mutual.
  neighboursOf(node) {
    const followed = new Set();
    const followers = new Set();
    for (let at = 0; at < this.ends.length; at += 2) {
      if (this.ends[at] === node) followed.add(this.ends[at + 1]);
      if (this.ends[at + 1] === node) followers.add(this.ends[at]);
    }

    const all = [...new Set([...followed, ...followers])];
    if (!this.isDirected) return { all, mutual: all, outgoing: [], incoming: [] };
    return {
      all,
      mutual: all.filter(other => followed.has(other) && followers.has(other)),
      outgoing: all.filter(other => !followers.has(other)),
      incoming: all.filter(other => !followed.has(other)),
    };
  }
}
