// The state of the session in a few words, and what to do next.

import { inWarmup, warmupProgress } from "../lib/classes.js";
import { html } from "../lib/dom.js";
import { count, percent, sentence } from "../lib/format.js";

export const STAGES = ["Signal", "Warm-up", "Calibrating", "Calibrated"];

const WHILE_RUNNING = {
  warmup: "Free use follows once there is a model.",
  calibrating: "Nothing to do: the participant is asked about doubtful trials.",
  calibrated: "More labels would add little. Go on, or end the session.",
};

export function stageOf(session) {
  if (session.status.state === "waiting") return 0;
  if (inWarmup(session)) return 1;
  return session.phase === "calibrated" ? 3 : 2;
}

export const screenOf = ({ paradigm }) =>
  paradigm === "p300" ? ["/speller", "speller"] : ["/participant", "participant screen"];

const say = (tone, headline, ...advice) => ({ tone, headline, advice });

/** `screens` says whether cues are `running`, and whether Start went `unanswered`. */
export function advise(session, screens) {
  const halt = halted(session);
  if (halt) return halt;
  const { state } = session.status;
  const headline = progress(session, screens);
  if (session.openQuestion) {
    const { trial } = session.openQuestion;
    return say("waiting", headline, `Waiting for the participant's answer about trial ${trial}.`);
  }
  if (screens.running)
    return say(state === "calibrated" ? "check" : "play", headline, WHILE_RUNNING[state]);
  return say(
    screens.unanswered ? "warning" : "info",
    headline,
    beforeStart(session.status, screens),
  );
}

function halted(session) {
  const { state, streams, trials } = session.status;
  if (session.ended) {
    const path = /\s/.test(session.path) ? `"${session.path}"` : session.path;
    const advice = session.isDemo
      ? ["The terminal has a summary."]
      : ["For a report, run ", html("code", {}, `bci-online report ${path}`)];
    return say("stop", `Session ended after ${count(trials, "trial")}`, ...advice);
  }
  if (session.connection === "lost") {
    return say(
      "warning",
      "Connection lost",
      "Is the service still running? This page keeps trying.",
    );
  }
  if (state === "waiting") {
    const advice = sentence(streams.eeg.detail || "check that the amplifier is streaming over LSL");
    return streams.eeg.state === "waiting" && !trials
      ? say("waiting", "Waiting for the EEG", advice)
      : say("warning", "The EEG has stopped", advice);
  }
  if (state === "paused") {
    return say("pause", "Paused", "The signal is still being saved. Press Resume to go on.");
  }
}

function progress(session, screens) {
  const { state, trials, labels, accuracy, paradigm } = session.status;
  if (state !== "warmup") {
    const score = accuracy ? `about ${percent(accuracy.estimate)} correct` : count(labels, "label");
    return `${STAGES[stageOf(session)]}: ${score}`;
  }
  if (!trials && !screens.running) return "Ready for the warm-up";
  const { done, total } = warmupProgress(session);
  return `Warm-up: ${done} of ${total} ${paradigm === "p300" ? "letters copied" : "cues done"}`;
}

function beforeStart(status, screens) {
  const screen = screenOf(status)[1];
  const faulty = status.channels.filter(({ state }) => state !== "ok").length;
  if (screens.unanswered) return `No ${screen} is in view. Open one, then press Start.`;
  if (faulty) return `See to ${count(faulty, "electrode")} below, then press Start.`;
  if (status.trials) return "Press Start for the next block.";
  return `Open the ${screen} in a window of its own, then press Start.`;
}
