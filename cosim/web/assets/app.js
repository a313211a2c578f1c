// Which screen is shown. The address says, so a reload stays there.
import { showHome } from "./home.js";
import { closeSite, openSite } from "./site.js";
import { find } from "./tools.js";

async function route(event) {
  const place = new URLSearchParams(location.hash.slice(1));
  const scenario = place.get("site");
  find("#home").hidden = Boolean(scenario);
  find("#site").hidden = !scenario;
  closeSite();
  await (scenario ? openSite(scenario, place.get("tab")) : showHome());
  if (event) find("main:not([hidden]) h1").focus();
}

addEventListener("hashchange", route);
route();
