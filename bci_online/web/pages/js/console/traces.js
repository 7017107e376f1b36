// Live traces, swept like a monitor's so that a few updates a second look steady.

import { $, setText } from "../lib/dom.js";
import { ignoreLost } from "../lib/link.js";

const POLL_MS = 200;
const SECONDS = 8;
const GAP_SECONDS = 0.15;
const HIGH_PASS_HERTZ = 1;
const LEAST_ROW = 11;
const MARGIN = 46;

/** The last seconds of each channel, with the offset and the drift taken out. */
class Sweep {
  cursor = 0;

  constructor(channels, rate) {
    Object.assign(this, { channels, rate, length: Math.round(SECONDS * rate) });
    this.rows = channels.map(() => new Float32Array(this.length).fill(NaN));
    this.baselines = channels.map(() => NaN);
  }

  add(microvolts) {
    const pull = Math.min(1, (2 * Math.PI * HIGH_PASS_HERTZ) / this.rate);
    microvolts.forEach((values, channel) => {
      let baseline = this.baselines[channel];
      values.forEach((value, at) => {
        if (value !== null) baseline = Number.isNaN(baseline) ? value : baseline + pull * (value - baseline);
        this.rows[channel][(this.cursor + at) % this.length] = (value ?? NaN) - baseline;
      });
      this.baselines[channel] = baseline;
    });
    this.cursor = (this.cursor + microvolts[0].length) % this.length;
  }

  /** Microvolts from one row to the next: a round number that suits the typical channel. */
  spacing(current) {
    const size = (row) => {
      const known = row.filter(Number.isFinite);
      return Math.sqrt(known.reduce((sum, value) => sum + value * value, 0) / known.length);
    };
    const sizes = this.rows.map(size).filter((each) => each > 0).sort((a, b) => a - b);
    const wanted = 4 * sizes[sizes.length >> 1] || current;
    if (wanted < 1.6 * current && wanted > 0.4 * current) return current;
    const decade = 10 ** Math.floor(Math.log10(wanted));
    return decade * [1, 2, 5, 10].find((step) => step * decade >= 0.7 * wanted);
  }
}

export function showTraces(session) {
  let sweep, since;
  let spacing = 50;

  async function poll() {
    const { time, rate, channels, microvolts } = await session.request("signal", { since });
    if (sweep?.rate !== rate || String(sweep.channels) !== String(channels)) {
      sweep = new Sweep(channels, rate);
    }
    since = time;
    sweep.add(microvolts);
    spacing = sweep.spacing(spacing);
    setText($("#scale"), `${SECONDS} s, rows ${Number(spacing.toPrecision(1))} µV apart`);
    draw(sweep, spacing, session.status.channels);
  }

  (async function keepPolling() {
    if (session.live && !document.hidden) await poll().catch(ignoreLost).catch(reportError);
    setTimeout(keepPolling, POLL_MS);
  })();
}

function draw(sweep, spacing, health) {
  const canvas = $("#traces canvas");
  const { clientWidth: width, clientHeight } = $("#traces");
  const height = Math.max(clientHeight, LEAST_ROW * (sweep.rows.length + 1));
  const row = height / (sweep.rows.length + 1);
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  canvas.style.height = `${height}px`;
  const pen = canvas.getContext("2d");
  const style = getComputedStyle(canvas);
  const colour = (name) => style.getPropertyValue(name);
  const x = (sample) => MARGIN + ((width - MARGIN) * sample) / sweep.length;
  pen.scale(devicePixelRatio, devicePixelRatio);

  pen.fillStyle = colour("--line");
  for (let second = 0; second < SECONDS; second++) pen.fillRect(x(second * sweep.rate), 0, 0.5, height);
  Object.assign(pen, { font: `10px ${style.fontFamily}`, textBaseline: "middle", lineWidth: 0.8 });
  sweep.rows.forEach((values, channel) => {
    const middle = row * (channel + 1);
    const faulty = (health[channel]?.state ?? "ok") !== "ok";
    pen.fillStyle = colour(faulty ? "--bad" : "--quiet");
    pen.strokeStyle = colour(faulty ? "--bad" : "--trace");
    pen.fillText(`${sweep.channels[channel]}${faulty ? " !" : ""}`, 0, middle, MARGIN - 4);
    pen.beginPath();
    values.forEach((value, at) => {
      const y = middle - row * Math.max(-1.5, Math.min(1.5, value / spacing));
      if (Number.isFinite(values[at - 1])) pen.lineTo(x(at), y);
      else pen.moveTo(x(at), y);
    });
    pen.stroke();
  });
  pen.clearRect(x(sweep.cursor), 0, x(GAP_SECONDS * sweep.rate) - MARGIN, height);
}
