// The banner: where the session stands, and the buttons that move it on.

import { classPicker } from "../lib/class-picker.js";
import { $, html, redraw, setText } from "../lib/dom.js";
import { icon } from "../lib/icons.js";
import { advise, screenOf, STAGES, stageOf } from "./advice.js";

const ANSWER_MS = 2000;
/** With no marker for this long, whatever showed the cues is taken to have stopped. */
const SILENCE_MS = 20_000;

export function showGuide(session, request) {
  const screens = followScreens(session);
  const button = (symbol, label, onclick) => html("button", { onclick }, icon(symbol), label);
  const openLabel = html("span");
  const open = button("window", openLabel, () => {
    // With an opener it would share this page's thread, and its stimuli would wait for the traces.
    window.open(screenOf(session.status)[0], "_blank", "noopener,popup,width=1100,height=760");
  });
  const start = button("play", "Start", () => {
    screens.expectAnswer();
    request("mark", { marker: "note start" });
  });
  const resume = button("play", "Resume", () => request("resume"));
  const pause = button("pause", "Pause", () => request("pause"));
  const end = button("stop", "End", () => $("#confirm-end").showModal());
  start.className = resume.className = "primary";
  $("#keep-going").addEventListener("click", () => $("#confirm-end").close());
  $("#end-now").addEventListener("click", () => {
    $("#confirm-end").close();
    request("stop");
  });
  const symbol = html("span", { id: "tone" });
  $("#guide").prepend(symbol);
  $("#guide").append(classPicker(session));
  $("#actions").append(open, start, resume, pause, end);

  session.watch((status) => {
    const { tone, headline, advice } = advise(session, screens);
    $("#guide").dataset.tone = tone;
    redraw(symbol, tone, () => icon(tone));
    setText($("#headline"), headline);
    redraw($("#advice"), advice, () => advice);
    const stage = stageOf(session);
    redraw($("#stages"), stage, () => STAGES.map((name, at) => stageItem(name, at, stage)));

    const paused = status.state === "paused";
    setText(openLabel, `Open ${screenOf(status)[1]}`);
    $("#actions").hidden = $("#stages").hidden = session.ended;
    open.hidden = start.hidden = paused || screens.running;
    resume.hidden = !paused;
    pause.hidden = !start.hidden || paused;
    start.disabled = resume.disabled = pause.disabled = !session.live;
    end.disabled = session.connection !== "open";
  });
}

const stageItem = (name, at, stage) =>
  html(
    "li",
    { class: at < stage && "done", "aria-current": at === stage && "step" },
    html("span", {}, at < stage ? icon("check") : String(at + 1)),
    name,
  );

/** Tells from the markers whether cues are being shown, by these pages or any other program. */
function followScreens(session) {
  let heard = -Infinity;
  let asked = Infinity;
  session.on("marker", ({ marker }) => {
    const before = screens.running;
    if (marker === "note presenter none") heard = -Infinity;
    else if (marker.startsWith("note presenter ") || !marker.startsWith("note ")) {
      [heard, asked] = [performance.now(), Infinity];
    }
    if (screens.running !== before) session.emit("change");
  });
  const screens = {
    get running() {
      return performance.now() - heard < SILENCE_MS;
    },
    get unanswered() {
      return performance.now() - asked > ANSWER_MS;
    },
    expectAnswer() {
      asked = performance.now();
    },
  };
  return screens;
}
