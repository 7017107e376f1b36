// Mapping this page's clock onto the service's.

import { ignoreLost } from "./link.js";

const PROBE_MS = 250;
const PROBES_KEPT = 40;
const PROBES_TO_TRUST = 4;
/** Seconds by which probes may disagree: browsers round their clocks, and clocks drift. */
const SLACK = 0.002;
/** Bursts of samples make a real amplifier's pace wander this far from 1. */
const REAL_TIME = [0.7, 1.4];

/**
 * The service read its clock between a probe's departure and its return, which bounds the offset
 * from both sides. The tightest bounds of the last seconds pin it down, however slow most are.
 */
export class Clock {
  #link;
  #probes = [];
  #paces = [];

  constructor(link) {
    this.#link = link;
    link.on("close", () => (this.#probes = []));
    this.#keepProbing();
  }

  /** Seconds of signal for each second here: above 1 when the streams are sped up. */
  get pace() {
    const median = this.#paces.toSorted((a, b) => a - b)[this.#paces.length >> 1] ?? 1;
    return median > REAL_TIME[0] && median < REAL_TIME[1] ? 1 : Math.max(median, 0.1);
  }

  /** The service's time at a `performance.now()`. Null if the clocks do not keep step. */
  toService(milliseconds) {
    if (this.#probes.length < PROBES_TO_TRUST) return null;
    const [low, high] = this.#bounds();
    return milliseconds / 1000 + (low + high) / 2;
  }

  #bounds() {
    return [
      Math.max(...this.#probes.map((probe) => probe.low)),
      Math.min(...this.#probes.map((probe) => probe.high)),
    ];
  }

  async #keepProbing() {
    if (!document.hidden) await this.#probe().catch(ignoreLost).catch(reportError);
    setTimeout(() => this.#keepProbing(), PROBE_MS);
  }

  async #probe() {
    const sent = performance.now() / 1000;
    const { time, pace } = await this.#link.request("clock");
    const probe = { low: time - performance.now() / 1000, high: time - sent };
    const [low, high] = this.#bounds();
    const agrees = probe.low < high + SLACK && probe.high > low - SLACK;
    this.#probes = agrees ? [...this.#probes, probe].slice(-PROBES_KEPT) : [probe];
    if (pace) this.#paces = [...this.#paces, pace].slice(-9);
  }
}
