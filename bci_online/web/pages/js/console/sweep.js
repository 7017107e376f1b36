const HIGH_PASS_HERTZ = 1;
export const SECONDS = 8;

/** The last seconds of each channel, with the offset and the drift taken out. */
export class Sweep {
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
        if (value !== null)
          baseline = Number.isNaN(baseline) ? value : baseline + pull * (value - baseline);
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
    const sizes = this.rows
      .map(size)
      .filter((each) => each > 0)
      .sort((a, b) => a - b);
    const wanted = 4 * sizes[sizes.length >> 1] || current;
    if (wanted < 1.6 * current && wanted > 0.4 * current) return current;
    const decade = 10 ** Math.floor(Math.log10(wanted));
    return decade * [1, 2, 5, 10].find((step) => step * decade >= 0.7 * wanted);
  }
}
