
// Moving among the functions, and what each click and key does.

const sections = all(document, ".function");
const links = all(document, "#functions a");
const index = document.getElementById("index");
const search = document.getElementById("search");
const bytecode = document.getElementById("bytecode");
const visited = new Map();
let current = null;

function select(selection) {
  current.selection = selection;
  show(current.section, current.facts, selection);
}

function selectionAt(target) {
  const { facts } = current;
  const shape = target.closest("[data-entry], [data-larger], [data-variable], [data-line], [data-lines]");
  if (!shape) return null;
  const { entry, larger, variable, line, lines } = shape.dataset;
  if (entry) return ofRegion(facts, facts.entries[entry], Number(entry));
  if (larger) return ofRegion(facts, facts.larger[larger]);
  if (variable) return ofVariable(facts, Number(variable));
  if (line) return ofLine(facts, Number(line));
  const [first, last] = numbers(lines);
  const found = facts.entries.findLastIndex((each) => each.first === first && each.last === last);
  if (found >= 0 && !shape.matches(".node")) return ofRegion(facts, facts.entries[found], found);
  return ofLine(facts, linesOf(shape).find((n) => n in facts.why) ?? first);
}

// Scroll one pane, and not the page around it.
function reveal(pane, lit) {
  if (!lit) return;
  const frame = pane.getBoundingClientRect();
  const { top, bottom, left, right } = lit.getBoundingClientRect();
  const dx = pane.matches(".graph") && (left < frame.left || right > frame.right) ? (left + right - frame.left - frame.right) / 2 : 0;
  pane.scrollBy(dx, top < frame.top || bottom > frame.bottom ? top - frame.top - frame.height / 2 : 0);
}

function activate(target) {
  const selection = selectionAt(target);
  if (!selection) return;
  select(selection);
  for (const [selector, lit] of [[".source", ".line.chosen"], [".graph", ".node.chosen"], [".below > div", ".tree .chosen"]]) {
    const pane = current.section.querySelector(selector);
    if (!pane.contains(target)) reveal(pane, pane.querySelector(lit));
  }
}

// An address may end in a line, as in `#price:14`.
const LINE = /:(\d+)$/;

function wantedSection() {
  let wanted = location.hash.slice(1).replace(LINE, "");
  try {
    wanted = decodeURIComponent(wanted);
  } catch {
    // Not percent-encoded after all.
  }
  wanted = wanted.replaceAll("<locals>.", "").replace(/[<>]/g, "");
  const named = sections.find((each) => each.dataset.anchor === wanted);
  if (named || wanted === "~index" || "first" in index.dataset) return named;
  const branching = sections.filter((each) => "branches" in each.dataset);
  return branching.find((each) => each.dataset.anchor !== "module") ?? branching[0] ?? sections[0];
}

function open() {
  const section = wantedSection();
  if (current) current.section.hidden = true;
  document.querySelector("[aria-current]")?.removeAttribute("aria-current");
  const link = links[sections.indexOf(section)] ?? document.getElementById("to-index");
  link.setAttribute("aria-current", "page");
  reveal(document.getElementById("functions"), section && link);
  index.hidden = Boolean(section);
  current = null;
  if (!section) return;
  section.hidden = false;
  if (!visited.has(section)) {
    const facts = JSON.parse(section.querySelector("script").textContent);
    visited.set(section, { section, facts, graph: new GraphPane(section.querySelector(".graph")) });
  }
  current = visited.get(section);
  select(null);
  current.graph.fit();
  const line = section.querySelector(`.line[data-line="${location.hash.match(LINE)?.[1]}"]`);
  if (line) {
    activate(line);
    reveal(section.querySelector(".source"), line);
  }
}

// Each pane is one stop for Tab, and the arrows move within it.
function move(from, step) {
  const pane = from.closest(".source, .graph, .tree, .choices, nav");
  if (!pane) return false;
  const stops = all(pane, pane.matches("nav") ? "#search, #functions a:not([hidden])" : "[tabindex]");
  const next = stops[stops.indexOf(from) + step];
  if (!next) return true;
  if (!pane.matches("nav")) {
    for (const stop of stops) stop.setAttribute("tabindex", stop === next ? "0" : "-1");
    activate(next);
  }
  next.focus();
  return true;
}

function useTool(key) {
  if (!current?.graph.use(key)) return false;
  select(current.selection);
  return true;
}

document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const { key, target } = event;
  const typing = target === search;
  const step = { ArrowDown: 1, ArrowUp: -1 }[key];
  if (step) {
    if (!move(target, step)) return;
  } else if (key === "Enter" && typing) links.find((link) => !link.hidden)?.click();
  else if (typing) return;
  else if (key === "/") search.focus();
  else if (key === "b") bytecode.click();
  else if (key === "Escape" && current) select(null);
  else if ((key === "Enter" || key === " ") && target.matches(".line, .node, .cluster")) activate(target);
  else if (!useTool(key)) return;
  event.preventDefault();
});
document.querySelector("main").addEventListener("click", ({ target }) => {
  if (!current) return;
  if (target.dataset.tool) useTool(target.dataset.tool);
  else if (target.matches(".opener")) {
    current.graph.toggleTests(target.closest(".node"));
    select(current.selection);
  } else activate(target);
});
search.addEventListener("input", () => {
  for (const link of links) link.hidden = !link.textContent.toLowerCase().includes(search.value.toLowerCase());
  for (const file of all(document, "#functions > div")) file.hidden = search.value && !file.querySelector("a:not([hidden])");
});
bytecode.addEventListener("change", () => document.body.classList.toggle("bytecode", bytecode.checked));
window.addEventListener("hashchange", open);
open();
