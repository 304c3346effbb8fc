// Finds accounts by a handle, a name, a link to a profile, or a value in the user's columns.

const INVISIBLE = /[\s\u00ad\u061c\u200b-\u200f\u2060-\u2069\ufe00-\ufe0f]/g;
const ACCENTS_AND_VOWEL_POINTS = /[\u0300-\u036f\u0591-\u05bd\u0640\u064b-\u0652\u0670]/g;
// Letters that Unicode does not take apart, and those that Arabic, Persian and Hebrew keyboards type differently.
const PLAIN_LETTERS = {
  "ø": "o", "ł": "l", "đ": "d", "ı": "i", "ß": "ss", "ς": "σ", "’": "'",
  "\u064a": "\u06cc", "\u0643": "\u06a9", "\u05f3": "'", "\u05f4": '"', "\u05be": "-",
};
const ODD_LETTERS = new RegExp(`[${Object.keys(PLAIN_LETTERS).join("")}]`, "g");

// Each pattern of a profile's address, with the handle that it stands for.
const PROFILE_ADDRESSES = [
  [/^([^/]+)\/app\.bsky\..*/, "$1"],
  [/^[^/]+\/profile\/([^/?#]+).*/, "$1"],
  [/^[^/]+\/(?:[^/]+\/)?@([^/?#@]+@[^/?#]+).*/, "$1"],
  [/^([^/]+)\/(?:web\/)?(?:@|users\/|u\/)([^/?#]+).*/, "$2@$1"],
];

// How well an account matches. The least comes first.
const RANK = { exact: 0, start: 1, part: 2, attribute: 3 };

// One spelling for texts that differ only in case, accents, spaces or joiners.
function folded(text) {
  return text
    .normalize("NFKD")
    .toLowerCase()
    .replace(INVISIBLE, "")
    .replace(ACCENTS_AND_VOWEL_POINTS, "")
    .replace(ODD_LETTERS, letter => PLAIN_LETTERS[letter]);
}

function bareAddress(text) {
  return folded(text).replace(/^(?:https?:\/\/|at:\/\/|acct:|@)|\/$/g, "");
}

// What was typed, in the forms in which it is looked for.
class Query {
  constructor(typed) {
    this.whole = bareAddress(unescaped(typed));
    this.words = typed.split(/\s+/).map(bareAddress).filter(Boolean);
    const [pattern, handle] = PROFILE_ADDRESSES.find(([each]) => each.test(this.whole)) ?? [];
    this.handle = pattern ? this.whole.replace(pattern, handle) : this.whole;
  }

  // A rank, or undefined. Addresses only match whole, since all on one server begin alike.
  rank({ names, addresses, values }) {
    const isSought = text => text === this.whole || text === this.handle;
    if (names.some(isSought) || addresses.some(isSought)) return RANK.exact;
    if (names.some(name => name.startsWith(this.whole))) return RANK.start;
    if (this.isIn(names)) return RANK.part;
    if (this.isIn([...names, ...values])) return RANK.attribute;
    return undefined;
  }

  isIn(texts) {
    return this.words.every(word => texts.some(text => text.includes(word)));
  }
}

function unescaped(address) {
  try {
    return decodeURIComponent(address);
  } catch {
    return address; // it has a percent sign that escapes nothing
  }
}

// Everything by which the accounts can be found. A match has a `node`, or a `handle` and a `reason`.
class Directory {
  constructor(viewer) {
    const { scene } = viewer;
    const columns = scene.attributes.filter(column => column.is_searched);
    const drawn = viewer.largestFirst.map(node => {
      const { key, link, name } = scene.profiles?.[node] ?? {};
      const values = columns.map(column => column.values[node]);
      return { node, ...searchedTexts(scene.names[node], name, [key, link], values) };
    });
    const undrawn = scene.undrawn.accounts.map(([handle, key, reason]) => (
      { handle, reason: scene.undrawn.reasons[reason], ...searchedTexts(handle, "", [key], []) }
    ));
    this.entries = [...drawn, ...undrawn];
  }

  // Exact matches come first, then those that are drawn, and among equals the largest.
  find(typed) {
    const query = new Query(typed);
    if (!query.whole) return [];

    const matches = [];
    for (const entry of this.entries) {
      const rank = query.rank(entry);
      if (rank === undefined) continue;
      const goesLast = entry.node === undefined && rank !== RANK.exact;
      matches.push({ entry, order: goesLast ? RANK.attribute + rank : rank });
    }
    return matches.sort((one, other) => one.order - other.order).map(match => match.entry);
  }
}

function searchedTexts(handle, name, addresses, values) {
  return {
    names: [handle, withoutServer(handle), name].filter(Boolean).map(bareAddress),
    addresses: addresses.filter(Boolean).map(address => bareAddress(unescaped(address))),
    values: values.filter(Boolean).map(folded),
  };
}
