// The crossing seen from above, in metres. SVG's y runs down, so north is minus y.
"use strict";

function make(parent, tag, attributes = {}, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  set(node, attributes);
  node.textContent = text;
  return parent.appendChild(node);
}

function set(node, attributes) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
}

const pathOf = (points) => points.map(([x, y]) => `${x},${-y}`).join(" ");
const between = (a, b, share) => a.map((value, i) => value + (b[i] - value) * share);
const distance = (a, b) => Math.hypot(b[0] - a[0], b[1] - a[1]);
const headingOf = (a, b) => (Math.atan2(b[0] - a[0], b[1] - a[1]) * 180) / Math.PI;

function step([x, y], headingDeg, metres) {
  const angle = (headingDeg * Math.PI) / 180;
  return [x + metres * Math.sin(angle), y + metres * Math.cos(angle)];
}

function lastAtOrBefore(times, time) {
  let low = -1;
  for (let high = times.length; high - low > 1; ) {
    const middle = (low + high) >> 1;
    if (times[middle] <= time) low = middle;
    else high = middle;
  }
  return low;
}

function changeIndex(changes, time) {
  return lastAtOrBefore(changes.map(([at]) => at), time);
}

function lengthText(metres, units) {
  return units === "us" ? `${Math.round(metres / 0.3048)} ft` : `${metres.toFixed(1)} m`;
}

const HEAD_SHAPES = {
  green: "M-1.05 0a1.05 1.05 0 1 0 2.1 0a1.05 1.05 0 1 0 -2.1 0",
  yellow: "M-1.2 1L0 -1.2L1.2 1Z",
  red: "M-0.95 -0.95h1.9v1.9h-1.9Z",
};

// From the tail, with the traffic going up.
const ARROWS = {
  T: "M-0.14 0V-3.1H-0.5L0 -4.4L0.5 -3.1H0.14V0Z",
  L: "M-0.14 0V-1.4L-0.7 -1.9L-0.7 -1.2L-1.45 -2.4L-0.7 -3.1V-2.4L0.14 -1.6V0Z",
  R: "M-0.14 0V-1.6L0.7 -2.4V-3.1L1.45 -2.4L0.7 -1.2L0.7 -1.9L0.14 -1.4V0Z",
};

class Scene {
  constructor(parent, run, units) {
    this.run = run;
    this.units = units;
    const storage = run.crossing.storage_m || 0;
    const [x, y] = step(run.crossing.centre, run.crossing.approach_heading_deg, storage ? storage / 2 + 10 : 0);
    const height = Math.max(90, storage + run.crossing.zone_depth_m + 80);
    this.box = { left: x - 0.6 * height, top: -y - height / 2, width: 1.2 * height, height };
    this.svg = make(parent, "svg", { class: "scene", role: "img", viewBox: Object.values(this.box).join(" ") });
    make(this.svg, "title", {}, `Crossing ${run.crossing.name} under ${run.strategy}`);
    this.drawGround();
    this.trainLayer = make(this.svg, "g");
    this.vehicleLayer = make(this.svg, "g");
    for (const { points } of this.shapes("head")) this.line(points, { class: "stop-line" });
    this.gates = this.shapes("gate").map((shape) => this.drawGate(shape));
    this.heads = this.shapes("head").map((shape) => this.drawHead(shape));
    this.drawStreetNames();
    this.drawScale();
    this.drawNorth();
  }

  shapes(kind) {
    return this.run.shapes.filter((shape) => shape.kind === kind);
  }

  line(points, attributes, parent = this.svg) {
    return make(parent, "polyline", { points: pathOf(points), ...attributes });
  }

  label([x, y], text, anchor = "middle") {
    const place = { x, y: -y, "font-size": this.box.width / 38, "text-anchor": anchor, "dominant-baseline": "middle" };
    return make(this.svg, "text", place, text);
  }

  drawGround() {
    for (const [name, extra] of [["lane-edge", 0.2], ["lane", -0.2]]) {
      for (const lane of this.shapes("lane")) this.line(lane.points, { class: name, "stroke-width": lane.width + extra });
    }
    for (const { points } of this.shapes("pavement")) this.area(points, "curb");
    for (const kind of ["junction", "pavement"]) for (const { points } of this.shapes(kind)) this.area(points, kind);
    for (const kind of ["lane-line", "solid-line", "centre-line", "stop-line"]) {
      for (const { points } of this.shapes(kind)) this.line(points, { class: kind });
    }
    for (const { points, width } of this.shapes("crosswalk")) this.line(points, { class: "crosswalk", "stroke-width": width });
    for (const shape of this.shapes("arrow")) this.drawArrow(shape);
    for (const { points } of this.shapes("zone")) this.area(points, "zone");
    const across = this.run.crossing.railroad_heading_deg + 90;
    for (const track of this.shapes("track")) {
      this.line(track.points, { class: "ties" });
      for (const side of [-0.72, 0.72]) this.line(track.points.map((p) => step(p, across, side)), { class: "rail" });
    }
  }

  area(points, kind) {
    make(this.svg, "polygon", { class: kind, points: pathOf(points) });
  }

  drawArrow({ name, points: [tail, tip] }) {
    const d = [...name].map((turn) => ARROWS[turn]).join("");
    make(this.svg, "path", { class: "arrow", d, transform: `translate(${tail[0]} ${-tail[1]}) rotate(${headingOf(tail, tip)})` });
  }

  // Each once, on the leg that has most room for it.
  drawStreetNames() {
    const roomiestLast = this.shapes("street").sort((a, b) => this.roomFor(a) - this.roomFor(b));
    for (const shape of new Map(roomiestLast.map((shape) => [shape.name, shape])).values()) this.drawStreetName(shape);
  }

  // From where a street's name begins to the edge of the picture.
  roomFor({ points: [near, far] }) {
    const { left, top, width, height } = this.box;
    const sides = [[left, left + width], [-top - height, -top]];
    const shares = sides.map((ends, i) => Math.max(...ends.map((end) => (end - near[i]) / (far[i] - near[i] || 1e-9))));
    return Math.min(...shares) * distance(near, far);
  }

  // It reads along the street, away from the intersection or toward it, but never upside down.
  drawStreetName(shape) {
    const { name, points: [near, far] } = shape;
    const heading = (headingOf(near, far) + 360) % 360;
    const readsOutward = heading < 179;
    const label = this.label(near, name, readsOutward ? "start" : "end");
    set(label, { class: "street", transform: `rotate(${heading + (readsOutward ? -90 : 90)} ${near[0]} ${-near[1]})` });
    const fits = (0.95 * this.roomFor(shape)) / label.getComputedTextLength();
    if (fits < 0.45) label.remove();
    else if (fits < 1) set(label, { "font-size": fits * label.getAttribute("font-size") });
  }

  drawHead({ name, points }) {
    const [x, y] = between(...points, 0.5);
    return { name, node: make(this.svg, "path", { transform: `translate(${x} ${-y})` }) };
  }

  drawGate({ name, points: [mast, tip] }) {
    const arms = ["arm", "arm-stripes"].map((kind) => this.line([mast, tip], { class: kind }));
    const lamps = (name === this.run.crossing.name ? [1, 2.7] : []).map((metres) => {
      const [x, y] = between(mast, tip, -metres / distance(mast, tip));
      return make(this.svg, "circle", { class: "lamp", cx: x, cy: -y, r: 0.8 });
    });
    return { name, mast, tip, arms, lamps };
  }

  drawScale() {
    const { left, top, width, height } = this.box;
    const [metres, text] = this.units === "us" ? [15.24, "50 ft"] : [20, "20 m"];
    const [x, y] = [left + width / 30, -(top + height * 0.96)];
    this.line([[x, y + 1], [x, y], [x + metres, y], [x + metres, y + 1]], { class: "mark" });
    this.label([x + metres / 2, y + height / 35], text);
  }

  drawNorth() {
    const { left, top, width } = this.box;
    const [x, y, size] = [left + width * 0.955, -(top + width * 0.05), width / 60];
    this.area([[x, y], [x + size / 2, y - 2 * size], [x, y - 1.5 * size], [x - size / 2, y - 2 * size]], "north");
    this.label([x, y + size], "N");
  }

  drawDesignVehicle({ name, points, width }) {
    const overhangs = points.slice(1).reduce((sum, point, i) => sum + distance(points[i], point), 0) > this.run.crossing.storage_m;
    const body = this.line(points, { class: `design-vehicle${overhangs ? " overhangs" : ""}`, "stroke-width": width });
    make(body, "title", {}, name);
  }

  // Names and dimensions, for the site plan.
  annotate() {
    for (const shape of this.shapes("design-vehicle")) this.drawDesignVehicle(shape);
    const { centre, storage_m, zone_depth_m, approach, approach_heading_deg: heading, railroad_heading_deg } = this.run.crossing;
    // Along each track, on the side of the street that the storage's label leaves free.
    const side = Math.sign(Math.cos(((railroad_heading_deg - heading + 90) * Math.PI) / 180));
    const tilt = ((railroad_heading_deg + 360) % 180) - 90;
    for (const track of this.shapes("track")) {
      const [east, north] = step(between(...track.points, 0.5), railroad_heading_deg, side * 0.33 * this.box.height);
      const label = this.label([east, north], track.name);
      const { x, y, width, height } = label.getBBox();
      const plate = make(this.svg, "rect", { class: "plate", x: x - 0.4, y, width: width + 0.8, height });
      label.before(plate);
      for (const node of [plate, label]) set(node, { transform: `rotate(${tilt} ${east} ${-north})` });
    }
    // Older results have no arrows.
    if (!this.shapes("arrow").length) for (const head of this.shapes("head")) this.drawTurns(head);
    const [mast, tip] = this.shapes("gate")[0].points;
    const beside = between(mast, tip, -5 / distance(mast, tip));
    const clear = step(beside, heading, this.run.crossing.gate_to_clear_m);
    this.label(step(step(beside, heading, -14), heading + 90, 3), `${approach} traffic`, this.anchorBeside(heading));
    if (storage_m) {
      const ends = [clear, step(clear, heading, storage_m)];
      const ticks = ends.map((end) => [step(end, heading + 90, 1), step(end, heading - 90, 1)]);
      for (const points of [ends, ...ticks]) this.line(points, { class: "mark" });
      const middle = step(between(...ends, 0.5), heading + 90, 2.5);
      this.label(middle, `storage ${lengthText(storage_m, this.units)}`, this.anchorBeside(heading));
    }
    const corner = [this.box.left + this.box.width * 0.98, -(this.box.top + this.box.height * 0.96)];
    this.label(corner, `track zone ${lengthText(zone_depth_m, this.units)} deep`, "end");
  }

  // A head is named for its lane's movements, as in "SBT+SBR 2".
  drawTurns({ name, points: [left, right] }) {
    const heading = headingOf(left, right) - 90;
    const turns = [...name.matchAll(/[A-Z]{2}([LTR])/g)].map((match) => match[1]).join("");
    const label = this.label(step(between(left, right, 0.5), heading, -3), turns);
    set(label, { class: "turns", "font-size": turns.length > 2 ? 1.4 : 1.8 });
  }

  anchorBeside(heading) {
    const east = Math.cos((heading * Math.PI) / 180);
    return east > 0.5 ? "start" : east < -0.5 ? "end" : "middle";
  }

  show(time) {
    this.showVehicles(time);
    this.showTrains(time);
    for (const { name, node } of this.heads) {
      const changes = this.run.heads[name];
      const aspect = changes[Math.max(0, changeIndex(changes, time))][1];
      set(node, { class: `head ${aspect}`, d: HEAD_SHAPES[aspect] });
    }
    const flashers = this.changes("flashers", this.run.crossing.name);
    const flashing = flashers[changeIndex(flashers, time)]?.[1] === "on";
    for (const { name, mast, tip, arms, lamps } of this.gates) {
      // Seen from above, an arm's length is the sine of its angle from upright.
      const reach = Math.sin((this.lowered(name, time) * Math.PI) / 2);
      for (const arm of arms) set(arm, { points: pathOf([mast, between(mast, tip, Math.max(0.04, reach))]) });
      lamps.forEach((lamp, i) => lamp.classList.toggle("lit", flashing && Math.floor(time * 1.5) % 2 === i));
    }
  }

  changes(kind, name) {
    return this.run.rows.find((row) => row.kind === kind && row.name === name)?.changes ?? [];
  }

  // From 0, upright, to 1, level.
  lowered(name, time) {
    const changes = this.changes("gates", name);
    const { gate_lowering_s, gate_rising_s } = this.run.crossing;
    let share = changes[0]?.[1] === "raising" ? 1 : 0;
    changes.forEach(([at, state], i) => {
      if (at > time) return;
      const lasted = Math.min(time, changes[i + 1]?.[0] ?? time) - at;
      const moved = { lowering: lasted / gate_lowering_s, raising: -lasted / gate_rising_s, down: 1, up: -1 }[state];
      share = Math.max(0, Math.min(1, share + moved));
    });
    return share;
  }

  showVehicles(time) {
    const trapped = new Set(this.trainsOver(time).flatMap((train) => train.vehicles));
    const marked = new Set(this.run.trains.flatMap((train) => train.vehicles));
    this.vehicleLayer.replaceChildren();
    for (const { id, length, width, times, states } of this.run.vehicles) {
      const i = lastAtOrBefore(times, time);
      if (i < 0 || time > times.at(-1)) continue;
      const next = Math.min(i + 1, times.length - 1);
      const share = next > i ? (time - times[i]) / (times[next] - times[i]) : 0;
      const [x, y] = between(states[i], states[next], share);
      const heading = states[i][2] + share * (((states[next][2] - states[i][2] + 540) % 360) - 180);
      make(this.vehicleLayer, "rect", {
        class: `vehicle${trapped.has(id) ? " trapped" : marked.has(id) ? " marked" : ""}`,
        "data-id": id,
        transform: `translate(${x} ${-y}) rotate(${heading})`,
        ...{ x: -width / 2, y: 0, width, height: length, rx: 0.4 },
      });
    }
  }

  trainsOver(time) {
    return this.run.trains.filter((train) => train.arrival_s <= time + 1e-6 && time <= (train.cleared_s ?? Infinity));
  }

  showTrains(time) {
    this.trainLayer.replaceChildren();
    const frames = this.run.trainPositions;
    const at = frames[changeIndex(frames, time)]?.[0];
    const nextAt = frames.find(([t]) => t > time)?.[0];
    if (at === undefined || time - at > 1) return;
    const of = (t, name) => frames.filter((frame) => frame[0] === t && frame[1] === name);
    for (const name of new Set(frames.filter(([t]) => t === at).map((frame) => frame[1]))) {
      const [now, next] = [of(at, name), of(nextAt, name)];
      now.forEach(([, , ...ends], i) => {
        const moving = next.length === now.length;
        const points = moving ? ends.map((end, j) => between(end, next[i][2 + j], (time - at) / (nextAt - at))) : ends;
        this.line(points, { class: "train" }, this.trainLayer);
      });
    }
  }
}
