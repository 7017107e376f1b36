// The text, worked out from the service's trials, so that it follows answers and corrections.

import { ignoreLost } from "../lib/link.js";
import { perSession } from "../lib/saved.js";

const symbolOf = (trial) => trial.label ?? trial.predicted;

export class Transcript {
  #session;
  #board;
  /** For each press of the backspace key, the number of the last trial at the time. */
  #presses;

  constructor(session, board) {
    this.#session = session;
    this.#board = board;
    this.#presses = perSession(session, "backspaces", []);
  }

  /** The trials whose letters stand. */
  get letters() {
    const presses = this.#presses.get();
    const letters = [];
    for (const trial of this.#session.recent) {
      if (!trial.cued && symbolOf(trial)) {
        if (this.#board.deletes(symbolOf(trial))) letters.pop();
        else letters.push(trial);
      }
      for (const after of presses) if (after === trial.trial) letters.pop();
    }
    return letters;
  }

  get symbols() {
    return this.letters.map(symbolOf);
  }

  backspace() {
    if (!this.letters.length) return;
    this.#presses.set([...this.#presses.get(), this.#session.recent.at(-1).trial]);
    this.#session.note("backspace").catch(ignoreLost);
  }
}
