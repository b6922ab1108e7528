
// What to light and to say for each kind of selection. Source, graph and tree all know their
// lines, so one selection lights all three.

const LIGHTS = ["chosen", "together", "deciding", "skipping", "raising", "defining"];
const all = (root, selector) => [...root.querySelectorAll(selector)];
const numbers = (text) => text.split(" ").map(Number);
const between = (first, last) => Array.from({ length: last - first + 1 }, (_, i) => first + i);
const linesOf = (shape) => numbers(shape.dataset.lines).flatMap((n, i, ends) => (i % 2 ? between(ends[i - 1], n) : []));

function ranges(lines) {
  const runs = [];
  for (const line of lines) {
    const run = runs.at(-1);
    if (run && run.at(-1) === line - 1) run.push(line);
    else runs.push([line]);
  }
  return runs.map((run) => (run.length > 2 ? `${run[0]}-${run.at(-1)}` : run.join(", "))).join(", ");
}

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function ofLine(facts, line) {
  const dead = facts.unreachable.includes(line);
  const together = facts.together.find((lines) => lines.includes(line));
  return {
    heading: `Line ${line}`,
    remarks: dead ? ["Unreachable: it never runs."] : line in facts.why ? [] : ["No code of its own."],
    lines: [line],
    // Entries are in source order, so the last one that holds the line is the innermost.
    entry: facts.entries.findLastIndex(({ first, last }) => first <= line && line <= last),
    why: facts.why[line],
    together: together?.filter((other) => other !== line),
    values: facts.values.filter(([, at]) => at === line),
  };
}

// `entry` is the region's number in the structure tree, if it is there.
function ofRegion(facts, { text, first, last, remarks }, entry) {
  const inside = (line) => first <= line && line <= last;
  const lines = between(first, last);
  return {
    heading: text,
    remarks,
    lines,
    entry,
    why: facts.why[lines.find((line) => line in facts.why)],
    values: facts.values.filter(([, at, from]) => inside(at) && !from.every(inside)),
  };
}

function ofVariable(facts, index) {
  const [name, reads, writes] = facts.variables[index];
  return {
    heading: name,
    remarks: [`assigned on ${ranges(writes) || "no line"}`, `read on ${ranges(reads) || "no line"}`],
    variable: name,
    lines: [...reads, ...writes],
    values: facts.values.filter(([variable]) => variable === name),
  };
}

function light(section, kind, lines) {
  const wanted = new Set(lines);
  for (const row of all(section, "[data-line]")) {
    if (wanted.has(Number(row.dataset.line))) row.classList.add(kind);
  }
  for (const node of all(section, ".node[data-lines]")) {
    if (linesOf(node).some((line) => wanted.has(line))) node.classList.add(kind);
  }
}

function subheading(kind, text) {
  const made = element("h3", element("span"), text);
  made.className = `key-${kind}`;
  return made;
}

// A row of the details: line numbers, source text, and words in which `this` is source too.
function reason(lines, text, says) {
  const words = says.split(/`(.*?)`(?= |$)/).map((piece, i) => (i % 2 ? element("code", piece) : piece));
  const said = element("span", ...words);
  said.className = "says";
  const made = element("p", element("span", ranges(lines)), element("span", element("code", text), " ", said));
  made.className = "reason";
  return made;
}

function show(section, facts, selection) {
  for (const lit of all(section, LIGHTS.map((kind) => `.${kind}`).join())) {
    lit.classList.remove(...LIGHTS);
    lit.removeAttribute("aria-selected");
  }
  const details = section.querySelector(".details");
  if (!selection) {
    details.replaceChildren(document.getElementById("legend").content.cloneNode(true));
    return;
  }
  const { heading, remarks, lines, entry, why = [], together = [], variable, values = [] } = selection;
  details.replaceChildren(element("h2", heading), ...remarks.map((remark) => element("p", remark)));
  light(section, "chosen", lines);
  for (const line of all(section, ".line.chosen")) line.setAttribute("aria-selected", "true");
  if (facts.entries[entry]) {
    const { first, last } = facts.entries[entry];
    const shapes = all(section, `[data-entry="${entry}"], .cluster[data-lines="${first} ${last}"]`);
    for (const shape of shapes) shape.classList.add("chosen");
  }
  for (const name of variable ? all(section, ".name, .variables button") : []) {
    if (name.textContent === variable) name.classList.add("chosen");
  }
  for (const [kind, title, ids] of why.map((id) => facts.sections[id])) {
    const reasons = ids.map((id) => facts.reasons[id]);
    details.append(subheading(kind, title), ...reasons.map((each) => reason(...each)));
    // Nearly every line of a `try` may raise, so those only get a mark.
    const linesWith = (raising) => reasons.flatMap(([lines, , , why]) => ((why === "exception") === raising ? lines : []));
    light(section, kind, linesWith(false));
    light(section, "raising", linesWith(true));
  }
  if (together.length) {
    details.append(subheading("together", "runs together with"), element("p", ranges(together)));
    light(section, "together", together);
  }
  if (values.length) {
    const told = new Map(values.toSorted((a, b) => a[1] - b[1]).map(([, at, , text]) => [`${at} ${text}`, reason([at], text, "")]));
    details.append(subheading("defining", "has its values from"), ...told.values());
    light(section, "defining", values.flatMap(([, , from]) => from));
  }
}
