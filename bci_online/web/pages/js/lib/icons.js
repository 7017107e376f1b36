import { svg } from "./dom.js";

const RING = "M12 3a9 9 0 1 0 0 18a9 9 0 0 0 0-18";
const PATHS = {
  arrow: "M4 12h16M13 5l7 7-7 7",
  check: "M5 13l4.5 4.5L19 7",
  cross: "M6 6l12 12M18 6L6 18",
  warning: "M12 3.5L22 20H2zM12 10v4M12 17v.01",
  waiting: `${RING}M12 7v5l3 2`,
  info: `${RING}M12 11v5M12 8v.01`,
  play: "M7 4.5v15l12-7.5z",
  pause: "M8 5v14M16 5v14",
  stop: "M6 6h12v12H6z",
  expand: "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
  window: "M14 4h6v6M20 4l-9 9M18 14v6H4V6h6",
};

export const icon = (name, degrees = 0) =>
  svg(
    "svg",
    { class: "icon", viewBox: "0 0 24 24", "aria-hidden": "true" },
    svg("path", { d: PATHS[name], transform: `rotate(${degrees} 12 12)` }),
  );
