"use strict";
// Words and elements. Text from the scene reaches the page as text alone, never as markup.

const LONGEST_LABEL = 22;

function byId(id) {
  return document.getElementById(id);
}

// `children` are elements or texts.
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// Text that others wrote. It keeps its own direction, and cannot reorder the line around it.
function foreign(text, className = "") {
  return element("bdi", { className }, text);
}

// The same for a picture, which has no elements.
function isolated(text) {
  return `\u2068${text}\u2069`;
}

function note(...children) {
  return element("span", { className: "note" }, ...children);
}

function swatch(colour) {
  const made = element("i", { className: "swatch" });
  made.style.color = colour;
  return made;
}

function number(value) {
  return value.toLocaleString("en");
}

function counted(count, noun, plural = `${noun}s`) {
  return `${number(count)} ${count === 1 ? noun : plural}`;
}

function clamp(value, low, high) {
  return Math.max(low, Math.min(value, high));
}

// What a reader takes for single letters. An emoji of several joined parts is one.
function lettersOf(text) {
  if (!Intl.Segmenter) return [...text];
  return Array.from(new Intl.Segmenter().segment(text), part => part.segment);
}

// Drops letters from the end until `fits` accepts the text.
function cutToFit(text, fits) {
  if (fits(text)) return text;
  const letters = lettersOf(text);
  while (letters.length > 1 && !fits(`${letters.join("")}…`)) letters.pop();
  return `${letters.join("").trimEnd()}…`;
}

// "ann" for ann@example.org, https://example.org/users/ann and ann.bsky.social.
function withoutServer(handle) {
  return handle.replace(/^https?:.*\/(?=.)|(?<=.)@[^@/]*$|\.bsky\.social$/g, "");
}

function shortened(text) {
  if (text.length <= LONGEST_LABEL) return text;
  const letters = lettersOf(text);
  if (letters.length <= LONGEST_LABEL) return text;
  return `${letters.slice(0, LONGEST_LABEL - 1).join("").trimEnd()}…`;
}
