"use strict";
// The URL's fragment is the only state. A control changes it, and `show` follows it.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const selects = [...document.querySelectorAll("#choices select")];
const allOptions = selects.map((select) => [...select.options]);
const views = data.choices.flatMap((own, subject) => own.map((values, index) => ({ values, subject, index })));
const wanted = () => new URLSearchParams(location.hash.slice(1));
const machineSelects = [...document.querySelectorAll("#machines select")];
let shownView, shownCircuit;
let remarks = {}; // by the fragment that a choice led to, what became of the earlier choices

const labelOf = (select, value) => {
  const option = allOptions[selects.indexOf(select)].find((own) => own.value === value);
  return `${select.labels[0].textContent} “${option?.text ?? value}”`;
};
const unmet = (wishes) => selects.filter(({ name, value }) => wishes.has(name) && wishes.get(name) !== value);
const instead = (select, wish) =>
  `There is no circuit with ${labelOf(select, wish)} here` + (select.value ? `, so this shows ${labelOf(select, select.value)}.` : ".");

async function unpack(packed) {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

// Each choice narrows those after it. A wish that cannot be met gives way to the first view that is left.
function narrow(wishes) {
  let left = views;
  selects.forEach((select, at) => {
    const offered = new Set(left.map((view) => view.values[at]));
    const value = offered.has(wishes.get(select.name)) ? wishes.get(select.name) : left[0].values[at];
    select.replaceChildren(...allOptions[at].filter((option) => offered.has(option.value)));
    select.value = value;
    select.parentElement.hidden = offered.size < 2;
    left = left.filter((view) => view.values[at] === value);
  });
  return left[0];
}

function showAdvice() {
  for (const select of machineSelects) {
    select.value = wanted().get(select.name);
    if (select.selectedIndex < 0) select.selectedIndex = 0;
  }
  const chosen = machineSelects.map((select) => select.value).join(" ");
  for (const section of document.querySelectorAll("[data-advice]")) section.hidden = section.dataset.advice !== chosen;
}

async function show() {
  const hash = location.hash;
  showAdvice();
  const view = narrow(wanted());
  const said = [...(remarks[hash] ?? []), ...unmet(wanted()).map((own) => instead(own, wanted().get(own.name)))];
  if (view !== shownView) {
    const answers = await unpack(data.answers[view.subject]);
    if (hash !== location.hash) return;
    byId("answer").innerHTML = answers[view.index];
    shownView = view;
  }
  const radios = [...byId("answer").querySelectorAll("input")];
  const radio = radios.find((own) => own.value === wanted().get("circuit")) ?? radios[0];
  if (wanted().has("circuit") && wanted().get("circuit") !== radio.value) {
    said.push(`There is no circuit “${wanted().get("circuit")}” here, so this shows another.`);
  }
  byId("notice").textContent = said.join(" ");
  radio.checked = true;
  radio.closest("details")?.setAttribute("open", "");
  for (const mark of byId("answer").querySelectorAll("[data-circuit]")) {
    mark.classList.toggle("selected", mark.dataset.circuit === radio.value);
  }
  if (radio.value !== shownCircuit) {
    const details = await unpack(data.circuits[radio.value]);
    if (hash !== location.hash) return;
    byId("circuit").innerHTML = details;
    byId("circuit").dataset.shows = shownCircuit = radio.value;
  }
}

// Earlier wishes stay as far as they can still be met.
function choose(name, value) {
  const wishes = wanted();
  wishes.set("code", selects[0].value);
  wishes.set(name, value);
  const view = narrow(wishes);
  const dropped = unmet(wishes);
  const said = dropped.map((select) => instead(select, wishes.get(select.name)));
  for (const select of dropped) wishes.delete(select.name);
  const kept = name === "code" ? selects.slice(1).filter((select) => wishes.has(select.name)) : [];
  if (kept.length) said.push(`Kept from before: ${kept.map((select) => labelOf(select, select.value)).join(", ")}.`);
  if (name !== "circuit" && view !== shownView) wishes.delete("circuit");
  location.hash = wishes;
  remarks = { [location.hash]: said };
}

// Cells without a number go last in both directions. Ties keep their order, so sorting twice sorts by two columns.
function sortBy(heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const collator = new Intl.Collator("en", { numeric: true });
  const body = byId("circuits").tBodies[0];
  const rows = [...body.rows].sort((...pair) => {
    const [a, b] = pair.map((row) => row.cells[heading.cellIndex]).map((c) => c.dataset.value ?? c.textContent);
    if (!a || !b) return !a - !b;
    return sign * (heading.matches(".text") ? collator.compare(a, b) : a - b);
  });
  body.append(...rows);
}

function filterBy(text) {
  const depthWords = /\bdepth[\s=-]*(\d+)/;
  const depth = text.toLowerCase().match(depthWords)?.[1];
  const words = text.toLowerCase().replace(depthWords, "").split(/[\s,]+/);
  const depthColumn = [...byId("circuits").rows[0].cells].findIndex((cell) => cell.textContent.trim() === "Depth");
  for (const row of byId("circuits").tBodies[0].rows) {
    const hasOtherDepth = depth && depthColumn >= 0 && row.cells[depthColumn].textContent.trim() !== depth;
    const content = [...row.cells].map((cell) => cell.textContent.toLowerCase()).join(" ");
    row.hidden = hasOtherDepth || !words.every((word) => content.includes(word));
  }
}

function on(type, selector, act) {
  const listener = (event) => event.target.closest(selector) && act(event.target.closest(selector));
  document.addEventListener(type, listener, true);
}

on("change", "#choices select", (select) => choose(select.name, select.value));
on("change", "#machines select", (select) => {
  const wishes = wanted();
  wishes.set(select.name, select.value);
  location.hash = wishes;
});
on("click", "#answer [data-circuit]", (mark) => choose("circuit", mark.dataset.circuit));
on("click", ".command button", async (button) => {
  getSelection().selectAllChildren(button.previousElementSibling);
  await navigator.clipboard?.writeText(button.previousElementSibling.textContent);
});
on("click", "#circuits th", sortBy);
on("click", "#circuits a", () => {
  byId("choices").scrollIntoView();
  byId("circuit").focus({ preventScroll: true });
});
on("input", "#filter", (input) => filterBy(input.value));
on("toggle", "[data-figures]", async (fold) => {
  if (fold.open) fold.lastElementChild.innerHTML = await unpack(data.figures[fold.dataset.figures]);
});
if (views.length) {
  addEventListener("hashchange", show);
  show();
}
