// @ts-check
// Searches SEARCH_INDEX as the reader types, or for the address's `?search=`. Results are built as text, never as HTML.
"use strict";

/** @typedef {[name: string, within: string, kind: string, address: string, signature: string, comment: string]} Row */

const MOST_RESULTS = 100;
const box = /** @type {HTMLInputElement} */ (document.getElementById("search:box"));
const results = /** @type {HTMLElement} */ (document.getElementById("search:results"));

/**
 * Lower is better, and Infinity is no match. Each word must be somewhere; a name counts for more than a comment.
 * @param {Row} row
 * @param {string[]} words
 * @returns {number}
 */
function rank([name, within, , , signature, comment], words) {
  const [own, owner, rest] = [name, within, `${signature} ${comment}`].map((text) => text.toLowerCase());
  const ranks = words.map((word) => {
    const tests = [own === word, own.startsWith(word), owner === word, own.includes(word), owner.includes(word), rest.includes(word)];
    return tests.includes(true) ? tests.indexOf(true) : Infinity;
  });
  return ranks.reduce((sum, each) => sum + each);
}

/**
 * @param {string} tag
 * @param {...(Node | string)} children
 * @returns {HTMLElement}
 */
function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/**
 * @param {Row} row
 * @returns {HTMLElement}
 */
function result([name, within, kind, address, signature, comment]) {
  const where = element("small", within ? `${kind} in ${within}` : kind);
  const link = element("a", element("b", name), " ", where, element("code", signature), element("span", comment));
  link.setAttribute("href", address);
  return link;
}

/** @returns {void} */
function search() {
  const words = box.value.toLowerCase().split(/[\s.]+|::/).filter(Boolean);
  results.hidden = words.length === 0;
  if (results.hidden) return;
  const found = SEARCH_INDEX.map((row) => ({ row, rank: rank(row, words) })).filter((it) => it.rank < Infinity);
  found.sort((a, b) => a.rank - b.rank || a.row[0].length - b.row[0].length);
  const cut = found.length > MOST_RESULTS ? `; these are the first ${MOST_RESULTS}` : "";
  const count = element("p", `${found.length || "No"} ${found.length === 1 ? "result" : "results"}${cut}`);
  results.replaceChildren(count, ...found.slice(0, MOST_RESULTS).map((it) => result(it.row)));
  scrollTo(0, 0);
}

/** @returns {void} */
function leave() {
  box.value = "";
  search();
}

box.addEventListener("input", search);
document.addEventListener("click", (event) => {
  // A link into this very page loads nothing, so the results must make way.
  const link = event.target instanceof Element ? event.target.closest("a") : null;
  if (link?.hash && link.pathname === location.pathname) leave();
});
document.addEventListener("keydown", (event) => {
  const stops = [box, ...(results.hidden ? [] : results.querySelectorAll("a"))];
  const at = stops.findIndex((stop) => stop === document.activeElement);
  if (event.key === "/" && at !== 0) box.select();
  else if (event.key === "Escape") leave();
  else if (event.key === "Enter" && at === 0) stops[1]?.click();
  else if (event.key === "ArrowDown" && at >= 0) stops[at + 1]?.focus();
  else if (event.key === "ArrowUp" && at > 0) stops[at - 1].focus();
  else return;
  if (event.key === "/") box.focus();
  event.preventDefault();
});
box.value = new URLSearchParams(location.search).get("search") ?? "";
search();
