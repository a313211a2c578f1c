// The plan, the timeline, the rings and the worksheet, as the server has worked them out.
// `drawPlans`, `make`, `chart`, `WIDTH` and `drawTimeline` are the report's own.
import { element, table } from "./tools.js";

const sum = (numbers) => numbers.reduce((total, each) => total + each, 0);

export function drawRings(parent, barriers, choose) {
  const lengths = barriers.map((rings) => Math.max(...rings.map((ring) => sum(ring.flatMap((phase) => phase.times_s)))));
  const [scale, rowHeight] = [(WIDTH - 4) / sum(lengths), 42];
  const bottom = barriers[0].length * rowHeight;
  const svg = chart(parent, bottom + 16, "Rings and barriers, with each phase at its longest");
  barriers.forEach((rings, group) => {
    const start = sum(lengths.slice(0, group));
    rings.forEach((ring, row) => {
      let x = 2 + start * scale;
      for (const { key, name, movements, times_s, clears } of ring) {
        const [y, width] = [row * rowHeight + 2, sum(times_s) * scale];
        // An inner picture clips its text to the phase.
        const box = make(svg, "svg", { class: "phase", x, y, width, height: rowHeight - 4 });
        make(box, "title", {}, `Phase ${name}: ${movements.join(" ")}`);
        make(box, "rect", { class: clears ? "box clears" : "box", width, height: rowHeight - 4 });
        ["green", "yellow", "red"].forEach((aspect, i) => {
          make(box, "rect", { class: aspect, x: sum(times_s.slice(0, i)) * scale, y: 31, width: times_s[i] * scale, height: 7 });
        });
        make(box, "text", { class: "strong", x: 3, y: 13 }, `Ø${name}  ${+sum(times_s).toFixed(1)} s`);
        make(box, "text", { x: 3, y: 26 }, movements.join(" "));
        box.addEventListener("click", () => choose(`${key}.max_green`));
        x += width;
      }
    });
    const [end, isLast] = [start + lengths[group], group === barriers.length - 1];
    make(svg, "line", { class: "arrival", x1: 2 + end * scale, x2: 2 + end * scale, y1: 0, y2: bottom + 2 });
    make(svg, "text", { x: 2 + end * scale, y: bottom + 14, "text-anchor": isLast ? "end" : "middle" }, `${+end.toFixed(1)} s`);
  });
}

export function drawCrossing(parent, { name, plans, directions }, vehicle, isOneOfSeveral) {
  const card = parent.appendChild(element("section", { class: "card crossing" }, isOneOfSeveral && element("h2", {}, `Crossing ${name}`)));
  const traffic = ({ direction }) => (directions.length > 1 ? `${direction} traffic` : "");
  for (const timing of directions) {
    const [verdict, ...rest] = timing.verdict;
    if (traffic(timing)) card.append(element("h2", {}, traffic(timing)));
    card.append(element("div", { class: `verdict ${timing.adequate ? "adequate" : "short"}` }, element("strong", {}, verdict), rest.map((text) => element("p", {}, text))));
    drawTimeline(card.appendChild(element("div", { class: "timeline" })), timing.timeline);
  }
  const figure = card.appendChild(element("figure"));
  // Several verdicts would push the plan out of sight.
  if (directions.length > 1) card.querySelector(".verdict").previousElementSibling.before(figure);
  drawPlans(figure, plans);
  const waiting = directions.length ? `The design vehicle, ${vehicle}, waits at the stop line; it is red if it does not fit.` : "No queue from a stop line needs a worksheet here.";
  figure.append(element("figcaption", { class: "note" }, `To scale. CSD is the clear storage distance, and MTCD the minimum track clearance distance. ${waiting}`));
  for (const timing of directions) {
    const title = traffic(timing) ? `Worksheet for ${traffic(timing)}` : "Worksheet";
    card.append(element("div", { class: "worksheet" }, element("h2", {}, title), table(timing.worksheet.header, timing.worksheet.rows)));
  }
}
