// A plan seen from above, in metres. SVG's y runs down, so north is minus y.
// How it looks is worked out in report/plan/; this copies its marks, and moves what moves.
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

const HEAD_SHAPES = {
  green: "M-1.05 0a1.05 1.05 0 1 0 2.1 0a1.05 1.05 0 1 0 -2.1 0",
  yellow: "M-1.2 1L0 -1.2L1.2 1Z",
  red: "M-0.95 -0.95h1.9v1.9h-1.9Z",
};

function drawPicture(parent, { frame: [west, south, east, north], ground, pens, marks, words }, title) {
  const [width, height] = [east - west, north - south];
  const svg = make(parent, "svg", { class: "scene", role: "img", viewBox: `${west} ${-north} ${width} ${height}` });
  make(svg, "title", {}, title);
  make(svg, "rect", { x: west, y: -north, width, height, fill: ground });
  for (const [kind, points, ownWidth, name] of marks) {
    const { fill, stroke, width_m, dashes_m } = pens[kind];
    const look = { fill, stroke, "stroke-width": ownWidth || width_m, "stroke-dasharray": dashes_m.join(" ") || "none" };
    make(svg, fill === "none" ? "polyline" : "polygon", { class: kind, "data-name": name, points: pathOf(points), ...look });
  }
  for (const { kind, text, at: [x, y], size_m, tilt_deg, is_centred, colour, is_bold } of words) {
    const look = { fill: colour, stroke: ground, "font-size": size_m, "font-weight": is_bold ? 600 : 400 };
    const place = { transform: `translate(${x} ${-y}) rotate(${-tilt_deg})`, "text-anchor": is_centred ? "middle" : "start" };
    make(svg, "text", { class: kind, ...look, ...place }, text);
  }
  return svg;
}

function drawPlans(parent, plans) {
  plans.forEach((plan, i) => drawPicture(parent, plan, i ? "Key plan of the whole site" : "Site plan"));
}

class Scene {
  constructor(parent, run) {
    this.run = run;
    const svg = drawPicture(parent, run.picture, `Crossing ${run.crossing} under ${run.strategy}`);
    [this.trainLayer, this.vehicleLayer] = [make(svg, "g"), make(svg, "g")];
    svg.querySelector(".sign, .arm").before(this.trainLayer, this.vehicleLayer);
    this.arms = [...svg.querySelectorAll(".arm, .arm-stripes")].map((node) => ({ node, ends: [...node.points].map(({ x, y }) => [x, -y]) }));
    this.lamps = [...svg.querySelectorAll(".lamp")];
    this.heads = run.heads.map(({ at: [x, y], changes }) => {
      return { changes, node: make(svg, "path", { transform: `translate(${x} ${-y}) scale(${run.enlargement})` }) };
    });
  }

  show(time) {
    this.showVehicles(time);
    this.showTrains(time);
    for (const { changes, node } of this.heads) {
      const aspect = changes[Math.max(0, changeIndex(changes, time))][1];
      set(node, { class: `head ${aspect}`, d: HEAD_SHAPES[aspect] });
    }
    for (const { node, ends: [mast, tip] } of this.arms) {
      // Seen from above, an arm's length is the sine of its angle from upright.
      const reach = Math.sin((this.lowered(node.dataset.name, time) * Math.PI) / 2);
      set(node, { points: pathOf([mast, between(mast, tip, Math.max(0.04, reach))]) });
    }
    this.lamps.forEach((lamp, i) => {
      const flashers = this.changes("flashers", lamp.dataset.name);
      const flashing = flashers[changeIndex(flashers, time)]?.[1] === "on";
      lamp.classList.toggle("lit", flashing && Math.floor(time * 1.5) % 2 === i % 2);
    });
  }

  changes(kind, name) {
    return this.run.rows.find((row) => row.kind === kind && row.name === name)?.changes ?? [];
  }

  // From 0, upright, to 1, level.
  lowered(name, time) {
    const changes = this.changes("gates", name);
    let share = changes[0]?.[1] === "raising" ? 1 : 0;
    changes.forEach(([at, state], i) => {
      if (at > time) return;
      const [loweringS, risingS] = this.run.gateTimes[name];
      const lasted = Math.min(time, changes[i + 1]?.[0] ?? time) - at;
      const moved = { lowering: lasted / loweringS, raising: -lasted / risingS, down: 1, up: -1 }[state];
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
    const of = (t, name) => frames.filter((frame) => frame[0] === t && frame[1] === name).map((frame) => frame.slice(2));
    for (const name of new Set(frames.filter(([t]) => t === at).map((frame) => frame[1]))) {
      const [now, next] = [of(at, name), of(nextAt, name)];
      now.forEach((line, i) => {
        const points = next.length === now.length ? lineBetween(line, next[i], (time - at) / (nextAt - at)) : line;
        make(this.trainLayer, "polyline", { class: "train", points: pathOf(points) });
      });
    }
  }
}

// Its ends move. The bends between them belong to the track, and stay where they are.
function lineBetween(line, next, share) {
  const bends = line.slice(1, -1).filter((bend) => next.some((other) => `${other}` === `${bend}`));
  return [between(line[0], next[0], share), ...bends, between(line.at(-1), next.at(-1), share)];
}
