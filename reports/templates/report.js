"use strict";
const filter = document.getElementById("filter");
const outcome = document.getElementById("outcome");
const rows = [...document.querySelectorAll(".index tr[data-card]")];
const homes = rows.map((row) => row.parentNode);
const heads = [...document.querySelectorAll(".index thead th")];
const spellings = JSON.parse(filter.dataset.spellings);

// "Thm. 2" asks for that number alone. Any other word may be part of a longer one, but 2 is no part of 2022.
function wanted(typed) {
  const numbers = [];
  const rest = typed.toLowerCase().replace(new RegExp(filter.dataset.number, "gi"), (_, kind, digits) => {
    numbers.push(`${spellings[kind]} ${digits}`);
    return " ";
  });
  const words = (rest.match(/[^\s,]+/g) ?? []).map((word) => {
    const literal = word.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
    return new RegExp((/^\d/.test(word) ? "(?<!\\d)" : "") + literal + (/\d$/.test(word) ? "(?!\\d)" : ""));
  });
  return (row) =>
    numbers.every((number) => row.dataset.numbers.toLowerCase().split(",").includes(number)) &&
    words.every((word) => word.test(row.dataset.words.toLowerCase()));
}

function chosen({ dataset }) {
  if (outcome.value === "failed") return dataset.passed === "0";
  if (outcome.value === "warned") return dataset.warned !== "0";
  return ["", dataset.outcome].includes(outcome.value);
}

function narrow() {
  const shown = new Set(rows.filter(wanted(filter.value)).filter(chosen).map((row) => row.dataset.card));
  for (const part of document.querySelectorAll("[data-card]")) part.hidden = !shown.has(part.dataset.card);
  for (const group of document.querySelectorAll("[data-group]")) {
    group.hidden = !group.querySelector("[data-card]:not([hidden])");
  }
  document.getElementById("count").value = `${shown.size} of ${rows.length}`;
}

// The filter is kept in the address, so each entry of the browser's history has its own.
function remember(hash) {
  const query = new URLSearchParams([["filter", filter.value], ["verdict", outcome.value]].filter(([, value]) => value));
  try {
    history.replaceState(null, "", Object.assign(new URL(location.href), { search: query.toString(), hash }));
  } catch {
    // A sandboxed viewer keeps its address to itself; the filter still works.
  }
}

function recall() {
  const query = new URLSearchParams(location.search);
  filter.value = query.get("filter") ?? "";
  outcome.value = query.get("verdict") ?? "";
  if (outcome.selectedIndex < 0) outcome.value = "";
  narrow();
  const target = document.getElementById(location.hash.slice(1));
  if (target?.matches("summary")) target.parentNode.open = true;
  if (target?.closest("[hidden]")) { // a link led to a theorem that the filter hides
    filter.value = outcome.value = "";
    narrow();
    remember(location.hash);
    target.scrollIntoView();
  }
}

// Ascending, then descending, then by source again.
function sort(head, column) {
  const next = { ascending: "descending", descending: null, null: "ascending" }[head.getAttribute("aria-sort")];
  for (const other of heads) other.removeAttribute("aria-sort");
  const sign = next === "ascending" ? 1 : -1;
  const text = (cell) => cell.dataset.name ?? cell.textContent;
  const order = (first, second) => {
    const [a, b] = [first.cells[column], second.cells[column]];
    if (!("value" in a.dataset)) return sign * text(a).localeCompare(text(b), "en", { numeric: true });
    const [x, y] = [a, b].map((cell) => parseFloat(cell.dataset.value));
    return isNaN(x) - isNaN(y) || sign * (x - y) || 0; // rows with no number stay last
  };
  if (next) {
    head.setAttribute("aria-sort", next);
    document.getElementById("sorted").append(...[...rows].sort(order));
  } else {
    rows.forEach((row, position) => homes[position].append(row));
  }
  narrow();
}

function changed() {
  narrow();
  remember(""); // the theorem that the address named may now be hidden
}

heads.forEach((head, column) => head.addEventListener("click", () => sort(head, column)));
filter.addEventListener("input", changed);
outcome.addEventListener("change", changed);
addEventListener("popstate", recall);
document.querySelector(".controls").hidden = false;
recall();
