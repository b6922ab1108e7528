"use strict";

// Source lines, graph nodes and tree entries share ids, so one selection lights all three.

const VERBS = { true: "is true", false: "is false", next: "has next", done: "is done" };
const LIGHTS = ["chosen", "together", "deciding", "defining"];
const all = (root, selector) => [...root.querySelectorAll(selector)];
const sections = all(document, ".function");
const links = all(document, "#functions a");
const search = document.getElementById("search");
const bytecode = document.getElementById("bytecode");
let section = null;
let facts = null;

function ranges(lines) {
  const runs = [];
  for (const line of lines) {
    const run = runs.at(-1);
    if (run && run.at(-1) === line - 1) run.push(line);
    else runs.push([line]);
  }
  return runs.map((run) => (run.length > 2 ? `${run[0]}–${run.at(-1)}` : run.join(", "))).join(", ");
}

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

const same = (a, b) => a.line === b.line && a.test === b.test && a.outcome === b.outcome;
const blocksOn = (lines) => {
  const wanted = new Set(lines);
  return facts.blocks.flatMap((block, id) => (block.lines.some((n) => wanted.has(n)) ? [id] : []));
};
const controlOf = (line) => facts.control.find((region) => region.lines.includes(line));
// Regions are in preorder, so the last one that holds something is the innermost.
const regionOf = (test) => facts.regions.findLast(test) ?? facts.regions[0];

// What to light and to say for each kind of selection.

function ofLine(line) {
  const control = controlOf(line);
  const dead = facts.unreachable.includes(line);
  return {
    heading: `Line ${line}`,
    remark: control ? null : dead ? "Unreachable: it never runs." : "No code of its own.",
    lines: [line],
    blocks: blocksOn([line]),
    regions: control ? [regionOf((region) => region.lines.includes(line)).id] : [],
    conditions: control?.conditions,
    uses: facts.uses.filter((use) => use.line === line),
    joins: facts.joins.filter((join) => join.line === line),
  };
}

function ofBlock(id) {
  const { lines, conditions } = facts.blocks[id];
  return {
    heading: lines.length ? `Block of lines ${ranges(lines)}` : "A point with no code",
    lines,
    blocks: [id],
    regions: [regionOf((region) => region.blocks.includes(id)).id],
    conditions: lines.length ? conditions : null,
    uses: facts.uses.filter((use) => lines.includes(use.line)),
  };
}

function ofRegion(id) {
  const region = facts.regions[id];
  const inside = new Set([id]);
  for (const other of facts.regions) if (inside.has(other.parent)) inside.add(other.id);
  const lines = new Set(region.lines);
  const needs = [["in", region.inputs], ["out", region.outputs], ["not extractable", region.obstacles]];
  const conditions = controlOf(region.lines[0])?.conditions ?? [];
  const outer = conditions.filter((c) => c.outcome === "entry" || !lines.has(c.line));
  return {
    heading: `${region.kind} ${ranges(region.lines)}`,
    remark: needs.filter(([, names]) => names.length).map(([word, names]) => `${word}: ${names.join(", ")}`).join(" · "),
    lines: region.lines,
    blocks: [...inside].flatMap((member) => facts.regions[member].blocks),
    regions: [id],
    conditions: outer.length ? outer : conditions,
    uses: facts.uses.filter((use) => lines.has(use.line) && use.definitions.some((n) => !lines.has(n))),
  };
}

function ofVariable(name) {
  const { reads, writes, blocks } = facts.variables.find((variable) => variable.name === name);
  const regions = new Set(blocks.map((id) => regionOf((region) => region.blocks.includes(id)).id));
  return {
    heading: `Variable ${name}`,
    remark: `Assigned on ${ranges(writes) || "no line"} · read on ${ranges(reads) || "no line"}`,
    variable: name,
    lines: [...reads, ...writes],
    blocks,
    regions: [...regions],
    uses: facts.uses.filter((use) => use.variable === name),
    joins: facts.joins.filter((join) => join.variable === name),
  };
}

function light(kind, lines, blocks) {
  for (const line of lines) section.querySelector(`[data-line="${line}"]`)?.classList.add(kind);
  for (const id of blocks) section.querySelector(`.node.n${id}`)?.classList.add(kind);
}

function reachedBy(entry, prefix) {
  const from = [ranges(entry.definitions), entry.more_definitions && "…", entry.maybe_unbound && "unbound"];
  const text = ` on ${entry.line} ← ${from.filter(Boolean).join(", ")}${entry.shared ? " (shared)" : ""}`;
  return element("p", prefix, element("code", entry.variable), text);
}

function select(selection) {
  for (const lit of all(section, LIGHTS.map((kind) => `.${kind}`).join())) {
    lit.classList.remove(...LIGHTS);
    lit.removeAttribute("aria-selected");
  }
  const details = section.querySelector(".details");
  if (!selection) {
    details.replaceChildren(element("h3", "Nothing selected"), element("p", "Select a line, block, region or variable."));
    return;
  }
  const { heading, remark, lines, blocks, regions, conditions, variable, uses = [], joins = [] } = selection;
  details.replaceChildren(element("h3", "▶ Selected"), element("p", element("b", heading), remark ? ` · ${remark}` : ""));
  light("chosen", lines, blocks);
  for (const line of all(section, ".line.chosen")) line.setAttribute("aria-selected", "true");
  for (const id of regions) {
    for (const shown of all(section, `.tree [data-region="${id}"], .cluster.r${id}`)) shown.classList.add("chosen");
  }
  for (const name of variable ? all(section, ".name, .variables button") : []) {
    if (name.textContent === variable) name.classList.add("chosen");
  }
  if (conditions) {
    details.append(element("h3", "? Runs when"));
    for (const [i, condition] of conditions.entries()) {
      const { line, test, outcome } = condition;
      const said = outcome === "entry"
        ? [conditions.length > 1 ? "the function is entered" : "always"]
        : [`line ${line}: `, element("code", test), ` ${VERBS[outcome] ?? outcome}`];
      details.append(element("p", i ? "or " : "", ...said));
      const deciding = facts.deciding.find((other) => same(other, condition));
      if (deciding) light("deciding", [line], deciding.blocks);
    }
    const alike = (others) => others.length === conditions.length && others.every((c, i) => same(c, conditions[i]));
    const chosen = new Set(lines);
    const together = (facts.control.find((region) => alike(region.conditions) && region.lines.some((n) => chosen.has(n)))
      ?? facts.control.find((region) => alike(region.conditions)))?.lines.filter((n) => !chosen.has(n)) ?? [];
    light("together", together, facts.blocks.flatMap((block, id) => (alike(block.conditions) ? [id] : [])));
    details.append(element("h3", "= Runs with"), element("p", ranges(together) || "no other line"));
  }
  if (uses.length || joins.length) {
    for (const { variable: name, definitions } of [...uses, ...joins]) {
      const { writers } = facts.variables.find((each) => each.name === name);
      light("defining", definitions, blocksOn(definitions).filter((id) => writers.includes(id)));
    }
    details.append(element("h3", "← Definitions that reach it"));
    details.append(...joins.map((join) => reachedBy(join, "φ ")), ...uses.map((use) => reachedBy(use, "")));
  }
}

function activate(target) {
  const shape = target.closest(".node, .cluster");
  const data = target.closest("[data-region], [data-line], [data-variable]")?.dataset;
  if (shape) {
    const [, kind, id] = shape.getAttribute("class").match(/\b([nr])(\d+)\b/);
    select((kind === "n" ? ofBlock : ofRegion)(Number(id)));
  } else if (data?.region) select(ofRegion(Number(data.region)));
  else if (data?.line) select(ofLine(Number(data.line)));
  else if (data?.variable) select(ofVariable(data.variable));
  else return;
  for (const [pane, lit] of [[".source", ".line.chosen"], ["div.graph", ".node.chosen"], [".tree", ".tree .chosen"]]) {
    if (!target.closest(pane)) section.querySelector(lit)?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }
}

function open() {
  let wanted = location.hash.slice(1);
  try {
    wanted = decodeURIComponent(wanted);
  } catch {
    // Not percent-encoded after all.
  }
  wanted = wanted.replaceAll("<locals>.", "").replace(/[<>]/g, "");
  const branching = sections.filter((each) => "branches" in each.dataset);
  section = sections.find((each) => each.dataset.anchor === wanted)
    ?? branching.find((each) => each.dataset.anchor !== "module") ?? branching[0] ?? sections[0];
  if (!section) return;
  facts = JSON.parse(section.querySelector("script").textContent);
  for (const [i, each] of sections.entries()) {
    each.hidden = each !== section;
    if (each === section) links[i].setAttribute("aria-current", "page");
    else links[i].removeAttribute("aria-current");
  }
  links[sections.indexOf(section)].scrollIntoView({ block: "nearest" });
  for (const [i, shape] of all(section, ".node:has(polygon), .cluster").entries()) {
    shape.setAttribute("tabindex", i ? "-1" : "0");
    shape.setAttribute("role", "button");
  }
  select(null);
}

// Each pane is one stop for Tab, and the arrows move within it.
function move(from, step) {
  const pane = from.closest(".source, div.graph, .tree, .variables, nav");
  if (!pane) return false;
  const stops = all(pane, pane.matches("nav") ? "#search, a:not([hidden])" : "[tabindex]");
  const next = stops[stops.indexOf(from) + step];
  if (!next) return true;
  if (!pane.matches("nav")) {
    for (const stop of stops) stop.setAttribute("tabindex", stop === next ? "0" : "-1");
    activate(next);
  }
  next.focus();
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
  else if (key === "Escape" && section) select(null);
  else if ((key === "Enter" || key === " ") && target.matches(".line, .node, .cluster")) activate(target);
  else return;
  event.preventDefault();
});
document.querySelector("main").addEventListener("click", (event) => activate(event.target));
search.addEventListener("input", () => {
  for (const link of links) link.hidden = !link.textContent.toLowerCase().includes(search.value.toLowerCase());
});
bytecode.addEventListener("change", () => document.body.classList.toggle("bytecode", bytecode.checked));
window.addEventListener("hashchange", open);
open();
