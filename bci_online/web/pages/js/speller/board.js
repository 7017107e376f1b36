// The grid on the screen.

import { $, html, redraw } from "../lib/dom.js";
import { rowsOf } from "./grid.js";

const BACKSPACES = ["⌫", "<", "backspace"];

export class Board {
  rows = [];
  #cells = [];
  #options;

  constructor(session, options) {
    this.#options = options;
    session.watch((status) => {
      this.rows = status.paradigm === "p300" ? rowsOf(session) : [];
      const faces = this.rows.map((row) => row.map((symbol) => this.faceOf(symbol)));
      redraw($("#board"), faces, () => {
        const cells = faces.map((row, y) =>
          row.map((face, x) =>
            html(
              "div",
              { "--x": x + 1, "--y": y + 1, "--length": [...face].length },
              html("span", {}, face),
            ),
          ),
        );
        this.#cells = cells.flat();
        $("#board").style.setProperty(
          "--side",
          Math.max(faces.length, ...faces.map((row) => row.length)),
        );
        return this.#cells;
      });
    });
  }

  /** The rows and the columns, each as indices in reading order. */
  get lines() {
    let index = 0;
    const rows = this.rows.map((row) => row.map(() => index++));
    const width = Math.max(...rows.map((row) => row.length));
    const columns = Array.from({ length: width }, (_, x) =>
      rows.flatMap((row) => row.slice(x, x + 1)),
    );
    // A line that holds every symbol would tell nothing.
    return [...rows, ...columns].filter((line) => line.length < index);
  }

  deletes(symbol) {
    return BACKSPACES.includes(symbol) || (symbol === "9" && this.#options.nineDeletes);
  }

  /** As it appears in the grid. */
  faceOf(symbol) {
    return this.deletes(symbol) && !this.#options.copying ? "⌫" : symbol;
  }

  /** As it appears in the text. */
  textOf(symbol) {
    return symbol === "_" && !this.#options.copying ? " " : symbol;
  }

  /** As it appears in a sentence. */
  nameOf(symbol) {
    return { _: "space", "⌫": "backspace" }[this.faceOf(symbol)] ?? symbol;
  }

  light(indices) {
    this.#cells.forEach((cell, at) => cell.classList.toggle("flash", indices.includes(at)));
  }

  /** Single out one symbol as the "target" or the "chosen" one, or none. */
  point(symbol, role) {
    const index = this.rows.flat().indexOf(symbol);
    this.#cells.forEach((cell, at) => (cell.dataset.role = at === index ? role : ""));
  }
}
