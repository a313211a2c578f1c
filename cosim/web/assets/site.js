// One site: its unsaved changes, its tabs, and what the values give.
import { drawCrossing, drawRings } from "./diagrams.js";
import { Form } from "./form.js";
import { Runs } from "./runs.js";
import { ask, counted, element, find, recall, remember } from "./tools.js";

const RUNS = "Assess";
const PAUSE_MS = 200;

class Site {
  constructor(scenario, tab) {
    Object.assign(this, { scenario, tab: tab ?? "Geometry", edits: recall(scenario), asked: 0, errors: [] });
    for (const id of ["#form", "#tabs", "#preview", "#general-errors", "#brief"]) find(id).replaceChildren();
    find("#site h1").textContent = scenario;
    this.form = new Form(find("#form"), this);
    this.runs = new Runs(this);
  }

  get request() {
    return { scenario: this.scenario, edits: Object.values(this.edits) };
  }

  // With `how`, it is kept though the text is the file's own.
  edit({ path, saved }, text, how) {
    const key = path.join(".");
    this.keep(key, how || text !== saved ? { path, text, was: saved, ...how } : null);
    this.changed();
  }

  removeColumn(path, was) {
    const key = path.join(".");
    for (const own of Object.keys(this.edits)) if (own.startsWith(`${key}.`)) this.keep(own, null);
    this.keep(key, { path, text: "", was });
    this.changed();
  }

  // One key at a time, since another tab may have unsaved changes of its own.
  keep(key, edit) {
    const stored = recall(this.scenario);
    for (const edits of [this.edits, stored]) {
      // The server takes them in order, and this may follow the removal of its column.
      delete edits[key];
      if (edit) edits[key] = edit;
    }
    remember(this.scenario, stored);
  }

  changed() {
    this.asked++;
    find("#preview").setAttribute("aria-busy", "true");
    this.showState();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.refresh(), PAUSE_MS);
  }

  async refresh() {
    clearTimeout(this.timer);
    const asked = ++this.asked;
    const view = await ask("view", this.request);
    if (asked !== this.asked) return;
    this.errors = view.error ? [{ key: "", text: view.error }] : view.errors;
    if (view.tabs) {
      find("#site h1").textContent = view.title;
      document.title = `${view.title}: cosim`;
      this.form.show(view, this.edits);
      this.runs.show(view);
      this.runs.listResults();
    }
    const unplaced = view.tabs ? this.form.showErrors(view.errors) : this.errors;
    find("#general-errors").replaceChildren(...unplaced.map(({ key, text }) => element("p", { class: "error" }, key ? `${key}: ${text}` : text)));
    this.showPreview(view);
    if (view.tabs) this.showTabs(view);
    this.showState();
  }

  // A verdict on other values must not stay on the screen.
  showPreview({ preview, leading, strategy }) {
    const parent = find("#preview");
    parent.removeAttribute("aria-busy");
    const verdicts = this.errors.length ? [] : preview.crossings.flatMap(({ directions }) => directions.map(({ verdict }) => verdict[0]));
    find("#brief").textContent = [...new Set(verdicts)].join(" ");
    const rings = [...find("#form").querySelectorAll(".rings")];
    for (const node of rings) node.classList.toggle("stale", !preview);
    if (!preview || this.errors.length) {
      const links = this.errors.filter(({ key }) => key).map(({ key, text }) => this.link(key, key, text));
      return parent.replaceChildren(element("section", { class: "card" }, element("h2", {}, "The plan and the worksheet return once the errors are mended"), element("ul", { class: "list" }, links)));
    }
    const scrolled = parent.parentElement.scrollTop;
    parent.replaceChildren(strategy === "as-built" ? "" : element("p", { class: "warning" }, `The site stands as its strategy “${strategy}”.`));
    for (const node of rings) node.remove();
    for (const crossing of preview.crossings) drawCrossing(parent, crossing, preview.design_vehicle, preview.crossings.length > 1);
    for (const { name, barriers } of preview.controllers) {
      const note = element("p", { class: "note" }, "Each phase at its longest. Shaded phases clear the tracks; a movement in brackets gives way.");
      const card = element("section", { class: "card rings" }, element("h2", {}, `Rings and barriers${preview.controllers.length > 1 ? ` at ${name}` : ""}`));
      drawRings(card, barriers, (key) => this.goTo(key));
      card.append(note);
      find('[data-tab="Signal"] [data-grid]').before(card);
    }
    const link = ({ key, value, why }) => this.link(key, `${key} = ${value}`, why);
    if (leading.length) parent.append(element("section", { class: "card" }, element("h2", {}, "Confirm these first"), element("ul", { class: "list" }, leading.map(link))));
    parent.parentElement.scrollTop = scrolled;
  }

  link(key, text, note) {
    return element("li", {}, element("button", { type: "button", class: "plain", click: () => this.goTo(key) }, text), element("span", { class: "note" }, note));
  }

  showTabs({ tabs }) {
    const [names, bar] = [[...tabs.map((tab) => tab.name), RUNS], find("#tabs")];
    if (!bar.children.length) bar.append(...names.map((name) => element("button", { type: "button", "data-name": name, click: () => this.choose(name) })));
    for (const button of bar.children) {
      const panel = find(`[data-tab="${button.dataset.name}"]`);
      const badge = (kind) => {
        const number = panel?.querySelectorAll(`.${kind}`).length;
        return number ? element("span", { class: `badge of-${kind}`, role: "img", "aria-label": counted(number, kind), title: counted(number, kind) }, `${number}`) : "";
      };
      button.replaceChildren(button.dataset.name, badge("error"), badge("warning"));
    }
    this.choose(names.includes(this.tab) ? this.tab : names[0]);
  }

  choose(tab) {
    this.tab = tab;
    history.replaceState(null, "", `#${new URLSearchParams({ site: this.scenario, tab })}`);
    for (const button of find("#tabs").children) button.setAttribute("aria-current", button.dataset.name === tab);
    for (const panel of find("#form").children) panel.hidden = panel.dataset.tab !== tab;
    find("#runs").hidden = tab !== RUNS;
    find("#help").hidden = tab === RUNS;
    find("#site").classList.toggle("assessing", tab === RUNS);
  }

  goTo(key) {
    const input = this.form.inputFor(key);
    if (!input) return;
    this.choose(input.closest("[data-tab]").dataset.tab);
    input.closest("tr").hidden = false;
    input.focus();
    input.scrollIntoView({ block: "center" });
  }

  showState() {
    const number = Object.keys(this.edits).length;
    const errors = this.errors.length ? `; ${counted(this.errors.length, "error")}` : "";
    find("#state").textContent = (number ? `${counted(number, "change")} not saved` : "Saved") + errors;
    find("#unsaved").hidden = !number;
    // They stay focusable, so that the keyboard does not lose its place.
    for (const id of ["#save", "#discard"]) find(id).setAttribute("aria-disabled", !number);
  }

  // Whether the file now holds all that the page shows.
  async save() {
    const sent = { ...this.edits };
    const { saved, error } = Object.keys(sent).length ? await ask("save", this.request) : { saved: true };
    if (saved) for (const key of Object.keys(sent)) if (this.edits[key] === sent[key]) this.keep(key, null);
    await this.refresh();
    if (error) find("#general-errors").replaceChildren(element("p", { class: "error" }, error));
    if (this.errors.length) this.goTo(this.errors[0].key);
    return saved && !this.errors.length;
  }

  discard() {
    for (const key of Object.keys(this.edits)) this.keep(key, null);
    return this.refresh();
  }
}

let site;

export function openSite(scenario, tab) {
  site = new Site(scenario, tab);
  return site.refresh();
}

export function closeSite() {
  site?.runs.close();
  if (site) (clearTimeout(site.timer), site.asked++);
  site = null;
}

find("#save").addEventListener("click", () => site.save());
find("#discard").addEventListener("click", () => site.discard());
// The file may have been edited meanwhile.
addEventListener("focus", () => site?.refresh());
addEventListener("keydown", (event) => {
  if (site && event.key === "s" && (event.ctrlKey || event.metaKey)) (event.preventDefault(), site.save());
});
