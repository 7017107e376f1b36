// The state of the session in a few words, and what to do next.

import { inWarmup, warmupProgress } from "../lib/classes.js";
import { html } from "../lib/dom.js";
import { count, percent, sentence } from "../lib/format.js";

export const STAGES = ["Signal", "Warm-up", "Calibrating", "Calibrated"];

export function stageOf(session) {
  const { state, trials } = session.status;
  if (state === "waiting") return 0;
  if (state === "stopped") return trials ? 2 : 0;
  return inWarmup(session) ? 1 : state === "calibrated" ? 3 : 2;
}

export const screenOf = ({ paradigm }) =>
  paradigm === "p300" ? ["/speller", "speller"] : ["/participant", "participant screen"];

/** `screens` says whether cues are `running`, and whether Start went `unanswered`. */
export function advise(session, screens) {
  const { state, streams, trials, labels, accuracy, channels, paradigm } = session.status;
  const say = (tone, headline, ...advice) => ({ tone, headline, advice });
  if (session.ended) {
    const path = /\s/.test(session.path) ? `"${session.path}"` : session.path;
    const headline = `Session ended after ${count(trials, "trial")}`;
    return say("stop", headline, "For a report, run ", html("code", {}, `bci-online report ${path}`));
  }
  if (session.connection === "lost") {
    return say("warning", "Connection lost", "Is the service still running? This page keeps trying.");
  }
  if (state === "waiting") {
    const { state: health, detail } = streams.eeg;
    const headline = health === "waiting" && !trials ? "Waiting for the EEG" : "The EEG has stopped";
    const advice = "Check that the amplifier is streaming over LSL.";
    return say(health === "waiting" ? "waiting" : "warning", headline, sentence(detail || advice));
  }
  if (state === "paused") {
    return say("pause", "Paused", "The signal is still being saved. Press Resume to go on.");
  }

  const screen = screenOf(session.status)[1];
  const faulty = channels.filter((channel) => channel.state !== "ok").length;
  const next = screens.unanswered
    ? `No ${screen} is in view. Open one in a window of its own, then press Start.`
    : faulty
      ? `See to ${count(faulty, "electrode")} below, then press Start.`
      : trials
        ? "Press Start for the next block."
        : `Open the ${screen} in front of the participant, then press Start.`;
  const tone = screens.running ? "play" : screens.unanswered ? "warning" : "info";
  const unless = (running) => (screens.running ? running : next);

  if (state === "warmup") {
    const { done, total } = warmupProgress(session);
    const unit = paradigm === "p300" ? "letters copied" : "cues done";
    const headline = trials || screens.running ? `Warm-up: ${done} of ${total} ${unit}` : "Ready for the warm-up";
    return say(tone, headline, unless("Free use follows as soon as there is a model."));
  }
  const score = accuracy ? `about ${percent(accuracy.estimate)} correct` : count(labels, "label");
  const question = session.openQuestion;
  if (question) {
    const advice = `Waiting for the participant's answer about trial ${question.trial}.`;
    return say("waiting", `${sentence(state).slice(0, -1)}: ${score}`, advice);
  }
  return state === "calibrated"
    ? say("check", `Calibrated: ${score}`, unless("More labels would add little. Go on, or end the session."))
    : say(tone, `Calibrating: ${score}`, unless("Nothing to do: the participant is asked about doubtful trials."));
}
