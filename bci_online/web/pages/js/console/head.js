// A head from above, nose up, with a radius of 100.

import { svg } from "../lib/dom.js";

export const RADIUS = 100;

export const outline = () =>
  svg(
    "g",
    { class: "outline" },
    svg("circle", { r: RADIUS }),
    svg("path", { d: "M-13-99L0-113L13-99M-99-16c-13-6-13 38 0 32M99-16c13-6 13 38 0 32" }),
  );

/** The channels whose place is known, spread to fill the head as in most EEG software. */
export function place(names, positions) {
  const known = names.filter((name) => Array.isArray(positions[name]));
  const reach = Math.max(0.66, ...known.map((name) => Math.hypot(...positions[name])));
  const scale = (0.87 * RADIUS) / reach;
  return new Map(
    known.map((name) => [name, [scale * positions[name][0], -scale * positions[name][1]]]),
  );
}
