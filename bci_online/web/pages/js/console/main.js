// The operator's console.

import { html, setText } from "../lib/dom.js";
import { addHeader } from "../lib/header.js";
import { Session } from "../lib/session.js";
import { showAccuracy } from "./accuracy.js";
import { showAlerts } from "./alerts.js";
import { showElectrodes } from "./electrodes.js";
import { showGuide } from "./guide.js";
import { showPatterns } from "./patterns.js";
import { showProbabilities } from "./probabilities.js";
import { showStreams } from "./streams.js";
import { showTraces } from "./traces.js";
import { showTrials } from "./trials.js";

const session = new Session({ topics: ["marker", "notice", "feedback", "evidence"], history: 200 });

const file = html("small", { id: "file" });
addHeader(session, file);
session.watch(({ saving }) => {
  const name = session.path.split(/[\\/]/).at(-1);
  const doing = session.ended ? "Saved as" : "Saving to";
  setText(file, `${saving ? doing : "NOT saving to"} ${name}`);
  file.hidden = session.connection === "lost" && !session.ended;
  file.title = session.path;
});

const request = showAlerts(session);
showGuide(session, request);
showTrials(session, request);
showTraces(session);
showStreams(session);
showElectrodes(session);
showProbabilities(session);
showAccuracy(session);
showPatterns(session);
