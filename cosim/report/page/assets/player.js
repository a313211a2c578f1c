// The controls, and the panels that they drive.

function unpack(vehicle) {
  const [times, xs, ys, headings] = vehicle.series.map((differences) => {
    let total = 0;
    return differences.map((difference) => (total += difference));
  });
  return { ...vehicle, times: times.map((t) => t / 100), states: xs.map((x, i) => [x / 10, ys[i] / 10, headings[i]]) };
}

const counted = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;

class Panel {
  constructor(parent, data, index, player) {
    const node = parent.appendChild(Object.assign(document.createElement("div"), { className: "panel" }));
    const choice = node.appendChild(document.createElement("select"));
    choice.setAttribute("aria-label", "Strategy");
    data.runs.forEach((run, i) => choice.add(new Option(run.strategy, i, false, i === index)));
    choice.hidden = data.runs.length === 1;
    this.status = node.appendChild(Object.assign(document.createElement("p"), { className: "status" }));
    this.namesTrains = data.namesTrains;
    const pictures = node.appendChild(document.createElement("div"));
    const build = () => {
      this.run = data.runs[choice.value];
      this.train = this.run.trains.find(({ train, crossing }) => train === data.train && crossing === this.run.crossing);
      pictures.replaceChildren();
      this.scene = new Scene(pictures, this.run);
      this.chart = new TimingChart(pictures, this.run, data.from, data.to, (time) => player.seek(time));
    };
    choice.addEventListener("change", () => (build(), this.show(player.time)));
    build();
  }

  show(time) {
    this.scene.show(time);
    this.chart.show(time);
    const over = this.scene.trainsOver(time);
    const train = over.includes(this.train) ? this.train : (over.at(-1) ?? this.train);
    const alsoTrapping = over.filter((other) => other !== train && other.trapped);
    this.status.classList.toggle("danger", over.some((each) => each.trapped));
    this.status.textContent = train ? [train, ...alsoTrapping].map((each) => this.outcome(each, time)).join(" ") : "The train came outside this time.";
  }

  outcome(train, time) {
    const isOneOfSeveral = this.run.trains.some(({ crossing }) => crossing !== train.crossing);
    const name = (this.namesTrains ? train.train : "The train") + (isOneOfSeveral ? ` at crossing ${train.crossing}` : "");
    if (time < train.arrival_s - 1e-6) return `${name} arrives in ${(train.arrival_s - time).toFixed(1)} s.`;
    const margin = train.never_cleared ? "the zone never cleared" : `margin ${train.clearance_margin_s.toFixed(1)} s`;
    const directions = train.byDirection.length ? ` (${train.byDirection.join(", ")})` : "";
    const elsewhere = train.elsewhere.length ? ` Also trapped, out of view: ${train.elsewhere.join(", ")}.` : "";
    return `${name}: ${counted(train.trapped, "vehicle")} trapped${directions}, ${margin}.${elsewhere}`;
  }
}

class Player {
  constructor(data) {
    this.data = data;
    const part = (id) => document.getElementById(id);
    [this.button, this.scrub, this.speed, this.clock] = ["play", "scrub", "speed", "clock"].map(part);
    Object.assign(this.scrub, { min: data.from, max: data.to });
    this.panels = data.shown.map((index) => new Panel(part("panels"), data, index, this));
    this.button.addEventListener("click", () => this.toggle());
    this.scrub.addEventListener("input", () => this.seek(Number(this.scrub.value)));
    part("restart").addEventListener("click", () => this.seek(data.from));
    part("arrival").addEventListener("click", () => this.seek(this.arrival));
    part("replay").tabIndex = 0;
    part("replay").addEventListener("keydown", (event) => this.press(event));
    this.seek(this.arrival);
  }

  get arrival() {
    return this.panels[0].train?.arrival_s ?? this.data.from;
  }

  seek(time) {
    this.time = Math.max(this.data.from, Math.min(this.data.to, time));
    this.scrub.value = this.time;
    const offset = this.time - this.arrival;
    const relative = Math.abs(offset) < 0.05 ? "at" : `${Math.abs(offset).toFixed(1)} s ${offset < 0 ? "before" : "after"}`;
    this.clock.value = `${this.time.toFixed(1)} s, ${relative} arrival`;
    for (const panel of this.panels) panel.show(this.time);
  }

  toggle() {
    cancelAnimationFrame(this.frame);
    this.playing = !this.playing;
    this.button.textContent = this.playing ? "Pause" : "Play";
    if (!this.playing) return;
    if (this.time >= this.data.to) this.seek(this.data.from);
    let before;
    const advance = (now) => {
      this.seek(this.time + (Math.min(now - (before ?? now), 250) / 1000) * this.speed.value);
      before = now;
      if (this.time >= this.data.to) this.toggle();
      else this.frame = requestAnimationFrame(advance);
    };
    this.frame = requestAnimationFrame(advance);
  }

  changeSpeed(steps) {
    this.speed.selectedIndex = Math.max(0, Math.min(this.speed.length - 1, this.speed.selectedIndex + steps));
  }

  press(event) {
    const ownKey = event.target.tagName === "SELECT" || (event.key === " " && event.target.tagName === "BUTTON");
    const stride = event.shiftKey ? 10 : 1;
    const action = {
      " ": () => this.toggle(),
      ArrowLeft: () => this.seek(this.time - stride),
      ArrowRight: () => this.seek(this.time + stride),
      Home: () => this.seek(this.data.from),
      End: () => this.seek(this.data.to),
      a: () => this.seek(this.arrival),
      A: () => this.seek(this.arrival),
      "+": () => this.changeSpeed(1),
      "=": () => this.changeSpeed(1),
      "-": () => this.changeSpeed(-1),
    }[event.key];
    if (!action || ownKey || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }
}

const replayData = JSON.parse(document.getElementById("replay-data").textContent);
if (replayData) {
  for (const run of replayData.runs) run.vehicles = run.vehicles.map(unpack);
  drawPlans(document.getElementById("plan"), replayData.plans);
  new Player(replayData);
}

for (const node of document.querySelectorAll("[data-plan]")) drawPlans(node, JSON.parse(node.dataset.plan).plans);
for (const node of document.querySelectorAll(".timeline")) drawTimeline(node, JSON.parse(node.dataset.bars));

// Paper cannot be unfolded.
let unfolded = [];
addEventListener("beforeprint", () => {
  unfolded = [...document.querySelectorAll("details:not([open])")];
  for (const details of unfolded) details.open = true;
});
addEventListener("afterprint", () => {
  for (const details of unfolded) details.open = false;
});
