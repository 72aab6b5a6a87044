// The keyboard. index.html shows each key beside its control.

/** @import { Actions } from "./actions.js" */
/** @import { Model } from "./model.js" */

/** @param {Model} model @param {Actions} act */
export function followKeys(model, act) {
  /** @type {Record<string, (event: KeyboardEvent) => void>} Those that also work with Ctrl or Command. */
  const customary = {
    z: (event) => (event.shiftKey ? act.redo() : act.undo()),
    y: act.redo,
    s: act.save,
  };
  /** @type {typeof customary} */
  const plain = {
    ...customary,
    ...Object.fromEntries([1, 2, 3, 4, 5, 6, 7, 8, 9].map((label) => [label, () => act.choose(label)])),
    c: act.nextClass,
    n: act.addClass,
    e: act.toggleEraser,
    "[": () => act.setBrush(model.brush - 1),
    "]": () => act.setBrush(model.brush + 1),
    l: act.toggleOverlay,
    u: act.toggleUnsure,
    o: () => act.setOpacity(model.opacity - 10),
    p: () => act.setOpacity(model.opacity + 10),
    a: act.autoContrast,
    q: () => act.stepContrast("black", -1),
    w: () => act.stepContrast("black", 1),
    r: () => act.stepContrast("white", -1),
    t: () => act.stepContrast("white", 1),
    j: () => act.turnTo(model.page - 1),
    k: () => act.turnTo(model.page + 1),
    pageup: () => act.turnTo(model.page - 10),
    pagedown: () => act.turnTo(model.page + 10),
    f: act.fit,
    "-": () => act.zoom(-1),
    "+": () => act.zoom(1),
    "=": () => act.zoom(1),
    arrowleft: () => act.look(-1, 0),
    arrowright: () => act.look(1, 0),
    arrowup: () => act.look(0, -1),
    arrowdown: () => act.look(0, 1),
    " ": () => model.update({ panning: true }),
  };

  addEventListener("keydown", (event) => {
    const key = event.key.toLowerCase();
    // A control that was reached with Tab keeps its own keys.
    if (event.target instanceof HTMLInputElement ? key.startsWith("arrow") : event.target instanceof HTMLButtonElement && key === " ") {
      return;
    }
    const command = event.metaKey || (event.ctrlKey && !event.altKey); // some layouts need AltGr, which is both, for brackets
    const action = (command ? customary : plain)[key];
    if (action && (!event.altKey || "[]".includes(key))) {
      event.preventDefault();
      action(event);
    }
  });
  addEventListener("keyup", (event) => event.key === " " && model.update({ panning: false }));
  addEventListener("blur", () => model.update({ panning: false }));
  // One that was clicked gives them back.
  addEventListener("click", (event) => event.detail > 0 && document.activeElement instanceof HTMLElement && document.activeElement.blur());
}
