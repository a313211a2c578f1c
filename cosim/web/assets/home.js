// The start page: the folder's sites and results, and the form for a new site.
import { ask, clearErrors, counted, element, find, recall, remember, resultItem, showError } from "./tools.js";

const form = find("#new");
const drops = [...form.querySelectorAll(".drop")];
const typed = () => Object.fromEntries([...new FormData(form)].filter(([, text]) => text));
const addressOf = (scenario) => `#${new URLSearchParams({ site: scenario })}`;
let pending = Promise.resolve();
let isCreating = false;

export async function showHome() {
  document.title = "cosim";
  const { scenarios = [], results = [] } = await ask("home");
  const sites = scenarios.map(({ path, title }) =>
    element("li", {}, element("a", { href: addressOf(path) }, title), element("span", { class: "note" }, path)),
  );
  const orNone = (items) => (items.length ? items : [element("li", { class: "note" }, "None yet.")]);
  find("#scenarios").replaceChildren(...orNone(sites));
  find("#all-results").replaceChildren(...orNone(results.map((result) => resultItem(result))));
}

function showFile(drop, text) {
  const path = form.elements[drop.dataset.file].value;
  find(".chosen span", drop).textContent = text ?? path.split("/").at(-1);
  find(".chosen", drop).hidden = !(text || path);
  find(".with-file", drop).hidden = !path;
}

async function setFile(drop, path) {
  form.elements[drop.dataset.file].value = path;
  find("[type=file]", drop).value = "";
  if (!path) for (const input of drop.querySelectorAll(".with-file input")) input.value = "";
  showFile(drop);
  if (drop.dataset.file === "from") await listCrossings();
  remember("new", typed());
}

async function upload(drop, file) {
  clearErrors(drop);
  const most = Number(document.body.dataset.mostBytes);
  showFile(drop, `Reading ${file.name}…`);
  const answer = file.size > most ? { error: `${file.name} is over the limit of ${most / 2 ** 20} MB.` } : await ask(`upload?${new URLSearchParams({ name: file.name })}`, file);
  if (answer.error) drop.append(element("p", { class: "error", role: "alert" }, answer.error));
  await setFile(drop, answer.path ?? "");
}

function crossingChoice(crossing, isChosen) {
  const { id, street, cross_street, tracks, approach, signal_distance_m: metres, problem } = crossing;
  const signal = metres == null ? "no signal near" : `${approach ?? "its"} traffic meets ${cross_street || "a signal"} ${Math.round(metres / 0.3048)} ft (${Math.round(metres)} m) on`;
  const input = element("input", { type: "radio", name: "crossing", value: id, checked: isChosen, disabled: Boolean(problem) });
  return element("label", { class: "tick" }, input, element("strong", {}, ` ${street || "Unnamed street"}`), ` (${id}): ${counted(tracks, "track")}; ${problem || signal}`);
}

async function listCrossings(chosen) {
  const [path, box] = [form.elements.from.value, find("#crossings")];
  box.hidden = !path;
  find("div", box).replaceChildren(element("p", { class: "note" }, "Looking for crossings…"));
  if (!path) return;
  const { crossings = [], warnings = [], error } = await ask("crossings", { path });
  const notes = [...warnings, error].filter(Boolean).map((text) => element("p", { class: "warning" }, text));
  find("div", box).replaceChildren(...notes, ...crossings.map((each) => crossingChoice(each, each.id === chosen || crossings.length === 1)));
}

for (const drop of drops) {
  const take = ([file]) => file && (pending = pending.then(() => upload(drop, file)));
  find("[type=file]", drop).addEventListener("change", (event) => take(event.target.files));
  find(".chosen button", drop).addEventListener("click", () => (setFile(drop, ""), find("[type=file]", drop).focus()));
  drop.addEventListener("drop", (event) => (event.preventDefault(), take(event.dataTransfer.files)));
}
// A file that misses its box must not replace the page.
for (const name of ["dragover", "drop"]) addEventListener(name, (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());

form.addEventListener("input", () => remember("new", typed()));
form.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (isCreating) return;
  isCreating = true;
  clearErrors(form);
  find("#creating").textContent = "Building the site…";
  await pending;
  const { scenario, error } = await ask("new", typed());
  isCreating = false;
  find("#creating").textContent = "";
  if (error) return showError(form, error);
  form.reset();
  await Promise.all(drops.map((drop) => setFile(drop, "")));
  location.hash = addressOf(scenario);
});

find("#bundled").addEventListener("submit", async (event) => {
  event.preventDefault();
  clearErrors(event.target);
  const { scenario, error } = await ask("bundled", Object.fromEntries(new FormData(event.target)));
  if (error) showError(event.target, error);
  else location.hash = addressOf(scenario);
});

const earlier = recall("new");
for (const field of form.querySelectorAll("[name]")) field.value = earlier[field.name] ?? "";
for (const drop of drops) showFile(drop);
pending = listCrossings(earlier.crossing);
