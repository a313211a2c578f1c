// Building elements, asking the server, and remembering what was typed.

export const find = (selector, parent = document) => parent.querySelector(selector);

// Children that are strings become text, and never markup.
export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...children.flat().filter((child) => child != null && child !== false));
  return node;
}

export function table(header, rows) {
  const cells = ([first, ...rest]) => [element("th", { scope: "row" }, first), ...rest.map((cell) => element("td", {}, cell))];
  return element(
    "table",
    { class: "words" },
    element("thead", {}, element("tr", {}, header.map((title) => element("th", { scope: "col" }, title)))),
    element("tbody", {}, rows.map((row) => element("tr", {}, cells(row)))),
  );
}

export const counted = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;

// The answer has `error` if anything went wrong.
export async function ask(name, body = {}) {
  const sent = body instanceof Blob ? { body } : { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } };
  let error = "cosim serve does not answer. Start it again, and open the address that it prints.";
  try {
    const response = await fetch(`api/${name}`, { method: "POST", ...sent });
    if (response.ok) {
      find("#trouble").hidden = true;
      return await response.json();
    }
    if (response.status !== 403) error = `cosim could not do that (${response.status} ${response.statusText}).`;
  } catch {
    // The message above says it.
  }
  Object.assign(find("#trouble"), { hidden: false, textContent: error });
  return { error, isTrouble: true };
}

const storageKey = (name) => `${document.body.dataset.folder} ${name}`;
export const recall = (name) => JSON.parse(localStorage.getItem(storageKey(name)) ?? "{}");

export function remember(name, value) {
  if (Object.keys(value).length) localStorage.setItem(storageKey(name), JSON.stringify(value));
  else localStorage.removeItem(storageKey(name));
}

export function clearErrors(form) {
  for (const node of form.querySelectorAll(".error")) node.remove();
  for (const node of form.querySelectorAll("[aria-invalid]")) node.removeAttribute("aria-invalid");
}

// A message names its option as the command line does, or else its file.
export function showError(form, message) {
  const name = message.match(/^(?:--)?([a-z-]+)[: ]/)?.[1] ?? message.match(/--([a-z-]+)/)?.[1];
  const fields = [...form.querySelectorAll("[name]")];
  const named = (wanted) => fields.find((field) => field.name.split(" ")[0] === wanted);
  const field = named(name) ?? named(message.match(/--([a-z-]+)/)?.[1]) ?? fields.find((each) => each.type === "hidden" && each.value && message.includes(each.value));
  const isShown = field && (field.type === "hidden" || !field.closest("[hidden]"));
  const note = element("p", { class: "error", role: "alert" }, message.replace(/^--[a-z-]+: /, isShown ? "" : "$&"));
  if (!isShown) return find(".actions", form).before(note);
  field.closest("details")?.setAttribute("open", "");
  field.closest(".field, .drop, fieldset").append(note);
  field.setAttribute("aria-invalid", "true");
  field.focus();
  note.scrollIntoView({ block: "nearest" });
}

export function resultItem(result, ...more) {
  const path = result.folder.split("/").map(encodeURIComponent).join("/");
  const href = `/${document.body.dataset.reports}/${path}/report.html`;
  const kind = { assess: "Assessment", compare: "Comparison" }[result.kind] ?? result.kind;
  return element(
    "li",
    {},
    element("a", { href, target: "_blank", rel: "noopener" }, `${kind}: ${result.title}`),
    element("span", { class: "note" }, `${result.written}, in ${result.folder}`),
    result.is_older && element("p", { class: "warning" }, "These are of other values than the site has now."),
    element("p", {}, result.finding),
    ...more,
  );
}
