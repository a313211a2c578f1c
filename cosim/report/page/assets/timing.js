// The timing chart under each scene: a row for each device, and a cursor.

const STATE_WORDS = { "track-clearance": "track clearance", "second-track-clearance": "second clearance", transfer: "transfer", dwell: "dwell", exit: "exit" };

class TimingChart {
  constructor(parent, run, from, to, seek) {
    const [left, width, pitch] = [116, 520, 13];
    this.x = (time) => left + ((Math.max(from, Math.min(to, time)) - from) / (to - from)) * (width - left - 12);
    const differIn = (key) => run.trains.some((train) => train[key] !== run.trains[0][key]);
    const passage = (train) => ({
      label: [differIn("crossing") && train.crossing, "train", differIn("train") && train.train].filter(Boolean).join(" "),
      changes: [[train.arrival_s, "over"], [train.cleared_s ?? to, "away"]],
    });
    const rows = [...(run.trains.length ? run.trains.map(passage) : [{ label: "train", changes: [] }]), ...run.rows];
    const bottom = rows.length * pitch;
    this.svg = make(parent, "svg", { class: "timing", role: "img", viewBox: `0 0 ${width} ${bottom + 16}` });
    make(this.svg, "title", {}, `Timing chart under ${run.strategy}`);
    const every = to - from > 200 ? 60 : 20;
    for (let time = Math.ceil(from / every) * every; time <= to; time += every) {
      make(this.svg, "line", { class: "tick", x1: this.x(time), x2: this.x(time), y1: 0, y2: bottom + 3 });
      make(this.svg, "text", { x: this.x(time), y: bottom + 13, "text-anchor": "middle" }, time);
    }
    make(this.svg, "text", { x: 0, y: bottom + 13 }, "time (s)");
    rows.forEach((row, i) => this.drawRow(row, i * pitch, to));
    this.cursor = make(this.svg, "line", { class: "cursor", y1: 0, y2: bottom + 3 });
    const follow = (event) => {
      const box = this.svg.getBoundingClientRect();
      const x = ((event.clientX - box.left) / box.width) * width;
      if (event.buttons) seek(from + ((x - left) / (this.x(to) - left)) * (to - from));
    };
    for (const type of ["pointerdown", "pointermove"]) this.svg.addEventListener(type, follow);
  }

  drawRow({ label, changes }, y, to) {
    make(this.svg, "text", { x: 0, y: y + 9 }, label.length > 20 ? `${label.slice(0, 19)}…` : label);
    changes.forEach(([at, state], i) => {
      const [x, width] = [this.x(at), this.x(changes[i + 1]?.[0] ?? to) - this.x(at)];
      // A red is drawn thin, so that the chart reads in grey too.
      const height = state === "red" ? 3 : 10;
      make(make(this.svg, "rect", { class: state, x, width, y: y + (11 - height) / 2, height }), "title", {}, state);
      const word = STATE_WORDS[state];
      if (word && width > word.length * 5.2) make(this.svg, "text", { x: x + 2, y: y + 9 }, word);
    });
  }

  show(time) {
    set(this.cursor, { x1: this.x(time), x2: this.x(time) });
  }
}
