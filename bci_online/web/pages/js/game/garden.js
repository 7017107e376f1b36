// Drawing the garden: a flower for each class, in the direction of its arrow, and the bee.

import { classesOf } from "../lib/classes.js";
import { $, redraw, svg } from "../lib/dom.js";

export const FULL_BLOOM = 3;

const REACH = { x: 330, y: 195 };
/** How far feedback can pull the bee. Only the prediction lands it. */
const HOVER = 0.6;
const PETALS = 8;

export class Garden {
  #root = $("#garden");
  #bee = $("#bee");
  #flowers = new Map();

  constructor(session) {
    session.watch((status) => {
      if (status.paradigm !== "imagery") return;
      const kinds = classesOf(session);
      redraw($("#flowers"), kinds, () => {
        this.#flowers = new Map(kinds.map((kind) => [kind.name, flower(kind)]));
        return [...this.#flowers.values()].map(({ element }) => element);
      });
    });
  }

  /** `nectar` maps classes to drops. The other flowers shut. */
  open(nectar) {
    this.#root.dataset.phase = "choose";
    for (const [name, { element }] of this.#flowers) {
      const drops = nectar.get(name) ?? 0;
      element.dataset.nectar = drops;
      element.classList.remove("visited");
      for (const text of element.querySelectorAll(".drops, .gain")) {
        text.textContent = drops ? `${text.matches(".gain") ? "+" : ""}${drops}` : "";
      }
    }
  }

  takeOff() {
    this.#root.dataset.phase = "fly";
  }

  steer(leads) {
    const pull = (axis) =>
      [...this.#flowers].reduce((sum, [name, at]) => sum + (leads.get(name) ?? 0) * at[axis], 0);
    this.#moveBee(HOVER * pull("x"), HOVER * pull("y"));
  }

  land(name) {
    const { x, y, element } = this.#flowers.get(name);
    this.#root.dataset.phase = "land";
    element.classList.add("visited");
    this.#moveBee(x, y - 14);
  }

  home() {
    this.open(new Map());
    this.#root.dataset.phase = "home";
    this.#moveBee(0, 0);
  }

  #moveBee(x, y) {
    this.#bee.style.translate = `${x}px ${y}px`;
    if (Math.abs(x) > 20) this.#bee.style.setProperty("--facing", Math.sign(x));
  }
}

function flower({ degrees, colour, title }) {
  const turn = (degrees * Math.PI) / 180;
  const [x, y] = [REACH.x * Math.cos(turn), REACH.y * Math.sin(turn)];
  const petals = (name, offset, shape) =>
    Array.from({ length: PETALS }, (_, at) =>
      svg("ellipse", {
        class: name,
        ...shape,
        transform: `rotate(${(360 * (at + offset)) / PETALS})`,
      }),
    );
  const leaf = (degrees) =>
    svg("path", { class: "leaf", d: "M0 0Q34-30 76 0Q34 30 0 0", transform: `rotate(${degrees})` });
  // Beside the flowers at the top and the bottom, where there is no room for a name beneath.
  const name = Math.abs(x) < 1 ? { x: 92, y: 0 } : { x: 0, y: 96, "text-anchor": "middle" };
  const element = svg(
    "g",
    { class: "flower", "--colour": colour, transform: `translate(${x} ${y})`, "data-nectar": 0 },
    [35, 145].map(leaf),
    svg(
      "g",
      { class: "petals" },
      petals("outer", 0.5, { cx: 46, rx: 30, ry: 17 }),
      petals("inner", 0, { cx: 38, rx: 28, ry: 15 }),
    ),
    svg("circle", { class: "heart", r: 21 }),
    svg("text", { class: "drops" }),
    svg("text", { class: "name", ...name }, title),
    svg("text", { class: "gain", x: -84, y: -30 }),
  );
  return { x, y, element };
}
