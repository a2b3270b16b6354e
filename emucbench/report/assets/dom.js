// Building elements and formatting numbers. Text only ever enters the page as text nodes.

const byId = (id) => document.getElementById(id);
const range = (count, first = 0) => Array.from({ length: count }, (_, i) => first + i);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const least = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const most = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
const clip = (text, length) => (text.length > length ? `${text.slice(0, length - 1)}…` : text);

// Orders numbers within names by value, so that alpha=0.01 comes before alpha=0.1 and alpha=2.
const sortKeys = new Map();
function byName(one, other) {
  const padded = (digits) => Number(digits).toFixed(9).padStart(30, "0");
  const [a, b] = [one, other].map((name) => {
    if (!sortKeys.has(name)) sortKeys.set(name, name.toLowerCase().replace(/\d+(\.\d+)?/g, padded));
    return sortKeys.get(name);
  });
  return (a > b) - (a < b);
}

function grouped(rows, field) {
  const groups = new Map(rows.map((row) => [row[field], []]));
  for (const row of rows) groups.get(row[field]).push(row);
  return groups;
}

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value !== null) node.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) if (child !== null) node.append(child);
  return node;
}

const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

function replace(node, ...children) {
  node.replaceChildren();
  fill(node, {}, children);
}

const formats = range(4).map(
  (digits) => new Intl.NumberFormat("en", { maximumFractionDigits: digits }),
);
const number = (value, digits = 0) => (value === null ? "–" : formats[digits].format(value));
const fixed = (value, digits) => (value === null ? "–" : value.toFixed(digits));
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

// A gap too small to print must not read as none.
function percent(share) {
  return share > 1e-9 && share < 5e-5 ? "<0.01" : fixed(share === null ? null : 100 * share, 2);
}

function download(name, type, content) {
  const href = URL.createObjectURL(new Blob([content], { type }));
  html("a", { href, download: name.replace(/[^\p{L}\p{N}.=-]+/gu, "_") }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
