// The speller's settings, and how far the copying has got.

import { inWarmup, warmupProgress } from "../lib/classes.js";
import { html } from "../lib/dom.js";
import { load, perSession, save } from "../lib/saved.js";
import { rowsOf, symbolsIn } from "./grid.js";

/** Its first letters lie in different rows and columns. */
const PRACTICE = "BRAIN WAVES JUMP QUICKLY ";
const EXTRA_LETTERS = 5;
const ROUNDS = [3, 5, 8, 10, 15];

export class Options {
  #session;
  /** Null, or the `text` to copy and how many of its symbols are `done`. */
  #task;

  constructor(session) {
    this.#session = session;
    this.#task = perSession(session, "copy", null);
    const mode = (label, choose) =>
      html("label", {}, html("input", { type: "radio", name: "mode", onchange: choose }), label);
    const modes = [
      mode("Spell freely", () => this.finishCopying()),
      mode("Copy", () => this.beginCopying()),
    ];
    const text = html("input", {
      type: "text",
      "aria-label": "Text to copy",
      spellcheck: "false",
      maxlength: 100,
      oninput: () => this.#task.set({ text: text.value, done: 0 }),
    });
    const remember = (key, value) => {
      save(key, value);
      session.emit("change");
    };
    const rounds = html(
      "select",
      { onchange: () => remember("rounds", Number(rounds.value)) },
      ROUNDS.map((value) => html("option", {}, String(value))),
    );
    const nine = html("input", {
      type: "checkbox",
      onchange: () => remember("nine", nine.checked),
    });
    const nineLabel = html("label", {}, nine, "Backspace in place of 9");
    this.elements = [
      html(
        "small",
        {},
        "The letters flash about five times a second: not for photosensitive people.",
      ),
      html("div", { class: "option" }, modes, text),
      html("div", { class: "option" }, html("label", {}, "Rounds of flashes", rounds), nineLabel),
    ];
    session.watch((status) => {
      if (status.paradigm !== "p300") return;
      const [free, copy] = modes.map((label) => label.control);
      (this.copying ? copy : free).checked = true;
      free.disabled = inWarmup(session);
      text.hidden = !this.copying;
      if (document.activeElement !== text) text.value = this.#current.text;
      rounds.value = this.rounds;
      nine.checked = this.nineDeletes;
      nineLabel.hidden = this.copying || session.config.speller.grid !== null;
    });
  }

  get rounds() {
    return load("rounds", 10);
  }

  get nineDeletes() {
    return !this.#session.config.speller.grid && load("nine", true);
  }

  get copying() {
    return inWarmup(this.#session) || this.#task.get() !== null;
  }

  get toCopy() {
    return symbolsIn(this.#session, this.#current.text);
  }

  get copied() {
    return this.#current.done;
  }

  beginCopying() {
    this.#task.set(this.#current);
  }

  countCopied() {
    this.#task.set({ ...this.#current, done: this.copied + 1 });
  }

  finishCopying() {
    this.#task.set(null);
  }

  /** By default, as many letters as the warm-up still needs. */
  get #current() {
    const session = this.#session;
    const task = this.#task.get();
    if (task) return task;
    const { done, total } = warmupProgress(session);
    const usable = symbolsIn(session, PRACTICE);
    const source = usable.length >= EXTRA_LETTERS ? usable : rowsOf(session).flat();
    const pick = (_, at) => source[(session.status.labels + at) % source.length];
    return { text: Array.from({ length: total - done || EXTRA_LETTERS }, pick).join(""), done: 0 };
  }
}
