// The grids of fields. They are built once for each layout, so that typing is never interrupted.
import { counted, element, find } from "./tools.js";

const WORDS = { true: "yes", false: "no" };
const fieldsOf = (grid) => grid.rows.flatMap((row) => row.fields).filter(Boolean);
const canConfirm = (field) => field.assumed && (field.text || field.default) && !field.locked;

export class Form {
  // `site` is told of each change, by `edit` and `removeColumn`.
  constructor(parent, site) {
    Object.assign(this, { parent, site, layout: "", opened: new Set(), inputs: new Map(), fields: new Map() });
  }

  show(view, edits) {
    this.view = view;
    const grids = view.tabs.flatMap((tab) => tab.grids);
    this.fields = new Map(grids.flatMap(fieldsOf).map((field) => [field.key, field]));
    const layout = JSON.stringify([...this.fields.keys(), ...grids.map((grid) => grid.key)]);
    if (layout !== this.layout) this.build(layout);
    for (const grid of grids) this.showGrid(grid);
    for (const field of this.fields.values()) this.showField(field, edits[field.key]);
    for (const panel of this.parent.children) {
      const own = view.warnings.filter(({ tab }) => tab === panel.dataset.tab);
      find(".warnings", panel).replaceChildren(...own.map(({ text }) => element("p", { class: "warning" }, text)));
    }
    this.showHelp();
  }

  build(layout) {
    const focused = document.activeElement.dataset.key;
    Object.assign(this, { layout, inputs: new Map(), sections: new Map() });
    const panels = this.view.tabs.map(({ name, grids }) =>
      element(
        "div",
        { "data-tab": name },
        element("div", { class: "warnings" }),
        grids.length ? grids.map((grid) => this.section(grid)) : element("p", { class: "note" }, "This site has nothing to set here."),
      ),
    );
    this.parent.replaceChildren(...panels);
    this.inputs.get(focused)?.focus();
  }

  currentGrid(key) {
    return this.view.tabs.flatMap((tab) => tab.grids).find((grid) => grid.key === key);
  }

  section(grid) {
    const button = (kind, click) => element("button", { type: "button", class: `plain ${kind}`, click });
    const toggle = () => {
      if (!this.opened.delete(grid.key)) this.opened.add(grid.key);
      this.showGrid(this.currentGrid(grid.key));
    };
    const confirmAll = () => {
      fieldsOf(this.currentGrid(grid.key)).filter(canConfirm).forEach((field) => this.confirm(field));
      find("h2", section).focus();
    };
    const section = element(
      "section",
      { class: "card", "data-grid": grid.key },
      element("header", {}, element("h2", { tabindex: -1 }, grid.title), button("confirm", confirmAll), button("toggle", toggle)),
      element("div", { class: "problems" }),
      grid.note && element("p", {}, element("strong", {}, grid.note)),
      grid.columns.length > 0 && element("div", { class: "scroll" }, this.table(grid)),
      grid.extendable && this.adder(grid),
      grid.kept.length > 0 && element("p", { class: "note" }, `Also in the file, and kept as written: ${grid.kept.join(", ")}.`),
    );
    this.sections.set(grid.key, section);
    return section;
  }

  table(grid) {
    const remover = (name, i) =>
      element("button", { type: "button", class: "plain", "aria-label": `Remove ${name}`, title: `Remove ${name}`, click: () => this.site.removeColumn([...grid.path, name], this.currentGrid(grid.key).saved[i]) }, "×");
    const heads = grid.columns.map((name, i) => element("th", { scope: "col" }, name, grid.extendable && remover(name, i)));
    const rows = grid.rows.map((row) => {
      const label = element("th", { scope: "row" }, row.label, row.unit && element("span", { class: "note" }, ` (${row.unit})`));
      const cells = row.fields.map((field, i) => element("td", {}, field && this.input(field, `${row.label} ${grid.columns[i]}`.trim())));
      return element("tr", {}, label, cells);
    });
    const kind = grid.columns.length > 4 ? "grid wide" : "grid";
    return element("table", { class: kind }, grid.columns[0] && element("thead", {}, element("tr", {}, element("td"), heads)), element("tbody", {}, rows));
  }

  input({ key, choices, default: usual, locked }, label) {
    const words = (choice) => WORDS[choice] ?? choice;
    const shared = {
      "data-key": key,
      "aria-label": label,
      "aria-describedby": "help",
      input: (event) => this.site.edit(this.fields.get(key), event.target.value),
      focus: () => this.showHelp(),
      blur: () => this.showHelp(),
      keydown: (event) => event.key === "Enter" && canConfirm(this.fields.get(key)) && (event.preventDefault(), this.confirm(this.fields.get(key))),
    };
    const options = choices && [element("option", { value: "" }, usual && `(${words(usual)})`), ...choices.map((value) => element("option", { value }, words(value)))];
    const input = options
      ? element("select", { ...shared, disabled: locked }, options)
      : element("input", { ...shared, readonly: locked, placeholder: usual && `(${usual})`, autocomplete: "off", spellcheck: "false" });
    this.inputs.set(key, input);
    return input;
  }

  // A new column starts as a copy of the last.
  adder(grid) {
    const name = element("input", { "aria-label": `Name for one more of ${grid.title}`, placeholder: "name", required: true, pattern: "[A-Za-z0-9_\\-]+", title: "Letters, digits and hyphens" });
    const submit = (event) => {
      event.preventDefault();
      const { rows, columns, path } = this.currentGrid(grid.key);
      if (columns.includes(name.value)) return name.select();
      const copied = rows.map((row) => [row.key, row.fields.at(-1)?.text]).filter(([key, text]) => text && key !== "number");
      for (const [key, text] of copied.length ? copied : [grid.opening]) {
        this.site.edit({ path: [...path, name.value, key], saved: "" }, text, { is_copy: true });
      }
    };
    return element("form", { class: "adder", submit }, name, element("button", {}, "Add"));
  }

  confirm(field) {
    // `field` is as the server last saw it, which may be before the last keystrokes.
    const [edit, input] = [this.site.edits[field.key], this.inputs.get(field.key)];
    if (!edit || edit.is_copy) this.site.edit(field, input.value || field.default, { is_copy: false });
  }

  showGrid(grid) {
    const [section, isOpen] = [this.sections.get(grid.key), this.opened.has(grid.key)];
    const rows = section.querySelectorAll("tbody tr:not(.problem)");
    rows.forEach((row, i) => (row.hidden = grid.rows[i].more && !isOpen && !row.contains(document.activeElement)));
    const [more, assumed] = [grid.rows.filter((row) => row.more).length, fieldsOf(grid).filter(canConfirm).length];
    Object.assign(find(".toggle", section), { hidden: !more || !rows.length, textContent: isOpen ? "Fewer" : `${more} more` });
    Object.assign(find(".confirm", section), { hidden: !assumed, textContent: `Confirm ${counted(assumed, "assumed value")}` });
  }

  showField(field, edit) {
    const input = this.inputs.get(field.key);
    const isTyping = input === document.activeElement && edit && input.value === edit.text;
    if (!isTyping) input.value = field.text || (edit?.text ?? "");
    input.title = input.value;
    input.classList.toggle("assumed", Boolean(field.assumed) && (!edit || Boolean(edit.is_copy)));
    input.classList.toggle("changed", Boolean(edit) && !edit.is_copy);
  }

  // Each goes under its field's row, or else on its grid. Those with no place are returned.
  showErrors(errors) {
    for (const node of this.parent.querySelectorAll(".problem")) node.remove();
    for (const input of this.inputs.values()) input.removeAttribute("aria-invalid");
    return errors.filter(({ key, text }) => {
      const input = this.inputs.get(key);
      if (input) {
        const row = input.closest("tr");
        const cell = element("td", { colspan: row.cells.length }, element("p", { class: "error", role: "alert" }, `${input.getAttribute("aria-label")}: ${text}`));
        row.hidden = false;
        row.after(element("tr", { class: "problem" }, cell));
        input.setAttribute("aria-invalid", "true");
        if (input === document.activeElement) cell.scrollIntoView({ block: "nearest" });
        return false;
      }
      const owner = [...this.sections.keys()].filter((own) => `${key}.`.startsWith(`${own}.`)).sort().at(-1);
      if (owner) find(".problems", this.sections.get(owner)).append(element("p", { class: "error problem", role: "alert" }, `${key}: ${text}`));
      return !owner;
    });
  }

  showHelp() {
    const [help, input] = [find("#help"), document.activeElement];
    const field = this.fields.get(input.dataset.key);
    const assumed = field && input.classList.contains("assumed") && `Assumed: ${field.assumed}. ${canConfirm(field) ? "Enter confirms it." : "Give a value."} `;
    const general = "Amber values are assumed, and those in brackets are defaults. Choose a field for its meaning.";
    help.replaceChildren(element("strong", {}, assumed || ""), field ? field.help : general);
  }

  // The field for a key, or the first that lies under it.
  inputFor(key) {
    return this.inputs.get(key) ?? [...this.inputs].find(([own, input]) => own.startsWith(`${key}.`) && !input.closest("tr").hidden)?.[1];
  }
}
