// With no classes configured, the operator chooses two to four before the warm-up ends.

import { CHOOSABLE, chosenClasses, classesOf, classTag, describe, inWarmup } from "./classes.js";
import { html } from "./dom.js";

export function classPicker(session) {
  const boxes = CHOOSABLE.map((value) => html("input", { type: "checkbox", value }));
  const ticked = () => boxes.filter((box) => box.checked).map((box) => box.value);
  const picker = html(
    "fieldset",
    { class: "class-picker", hidden: true, onchange: () => chosenClasses(session).set(ticked()) },
    html("legend", { class: "unseen" }, "Movements to train"),
    describe(CHOOSABLE).map((kind, at) => html("label", {}, boxes[at], classTag(kind))),
  );
  session.watch((status) => {
    const open = status.paradigm === "imagery" && !session.config.classes && inWarmup(session);
    picker.hidden = !open;
    if (!open) return;
    const names = classesOf(session).map((kind) => kind.name);
    for (const box of boxes) {
      box.checked = names.includes(box.value);
      box.disabled = status.classes.includes(box.value) || (box.checked && names.length <= 2);
    }
  });
  return picker;
}
