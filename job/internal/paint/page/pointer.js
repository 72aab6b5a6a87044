// The mouse, a pen or a finger on the stage.

/** @import { Edits } from "./edits.js" */
/** @import { Model, Wet } from "./model.js" */
import { element } from "./dom.js";
import { brushSizes } from "./model.js";
import { pan, pixelAt, zoomBy } from "./view.js";

const stage = element("stage");
const mostPoints = 10_000; // a longer stroke goes in parts, to stay within the server's limit

/** @typedef {{move: (event: PointerEvent) => void, end: () => void}} Drag */

/** @param {MouseEvent} event */
function placeOf(event) {
  const corner = stage.getBoundingClientRect();
  return { x: event.clientX - corner.x, y: event.clientY - corner.y };
}

/** @param {Model} model @param {PointerEvent} start @returns {Drag} */
function panning(model, start) {
  let last = start;
  stage.style.cursor = "grabbing";
  return {
    move(event) {
      pan(model, event.clientX - last.clientX, event.clientY - last.clientY);
      last = event;
    },
    end: () => (stage.style.cursor = ""),
  };
}

/** @param {Model} model @param {Edits} edits @param {number} page @param {PointerEvent} start @returns {Drag} */
function painting(model, edits, page, start) {
  const brush = { page, label: model.erasing ? 0 : model.label, size: brushSizes[model.brush] };
  /** @param {[number, number]} point @returns {Wet} */
  function begin(point) {
    const begun = { stroke: { ...brush, points: [point] }, revision: Infinity };
    model.update({ wet: [...model.wet, begun] });
    return begun;
  }
  let wet = begin(pixelAt(model, placeOf(start)));
  return {
    move(event) {
      for (const step of [...(event.getCoalescedEvents?.() ?? []), event]) {
        const point = pixelAt(model, placeOf(step));
        if (String(point) !== String(wet.stroke.points.at(-1)) && wet.stroke.points.push(point) === mostPoints) {
          edits.paint(wet);
          wet = begin(point);
        }
      }
      model.update({ wet: [...model.wet] });
    },
    end: () => edits.paint(wet),
  };
}

/** @param {Model} model @param {Edits} edits */
export function followPointer(model, edits) {
  /** @type {Drag | null} */
  let drag = null;
  let dragger = -1;
  stage.addEventListener("pointerdown", (event) => {
    if (!drag && model.picture) {
      stage.setPointerCapture(event.pointerId);
      dragger = event.pointerId;
      drag = model.panning || event.button !== 0 ? panning(model, event) : painting(model, edits, model.picture.page, event);
    }
  });
  stage.addEventListener("pointermove", (event) => {
    model.update({ pointer: placeOf(event) });
    if (event.pointerId === dragger) {
      drag?.move(event);
    }
  });
  for (const type of /** @type {const} */ (["pointerup", "pointercancel"])) {
    stage.addEventListener(type, (event) => {
      if (event.pointerId === dragger) {
        drag?.end();
        drag = null;
      }
    });
  }
  stage.addEventListener("pointerleave", () => model.update({ pointer: null }));
  stage.addEventListener("contextmenu", (event) => event.preventDefault());
  stage.addEventListener("wheel", (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    const rate = event.ctrlKey ? 0.01 : 0.002; // a pinch comes with Ctrl, and in small steps
    zoomBy(model, Math.exp(-Math.sign(pixels) * Math.min(Math.abs(pixels) * rate, 0.4)), placeOf(event));
  }, { passive: false });
}
