// Zoom and pan. Places on the stage are in CSS pixels from its corner.

/** @import { Model } from "./model.js" */
import { element } from "./dom.js";
import { clamp } from "./model.js";

const stage = element("stage");
const border = 20;
const largestZoom = 64;

/** @param {Model} model */
function fittingZoom({ subject }) {
  const room = (/** @type {number} */ side) => Math.max(side - 2 * border, border);
  return Math.min(room(stage.clientWidth) / subject.width, room(stage.clientHeight) / subject.height, largestZoom);
}

/**
 * Some of the picture always stays in sight.
 * @param {Model} model @param {number} x @param {number} y @param {number} zoom
 */
function place(model, x, y, zoom) {
  const kept = 2 * border;
  x = clamp(x, kept - model.subject.width * zoom, stage.clientWidth - kept);
  y = clamp(y, kept - model.subject.height * zoom, stage.clientHeight - kept);
  model.update({ view: { x, y, zoom } });
}

/** @type {Model["view"] | null} */
let fitted = null;

/** @param {Model} model */
export function fit(model) {
  const zoom = fittingZoom(model);
  place(model, (stage.clientWidth - model.subject.width * zoom) / 2, (stage.clientHeight - model.subject.height * zoom) / 2, zoom);
  fitted = model.view;
}

/** @param {Model} model @param {number} right @param {number} down */
export function pan(model, right, down) {
  place(model, model.view.x + right, model.view.y + down, model.view.zoom);
}

/** @param {Model} model @param {number} factor @param {{x: number, y: number} | null} [around] The place that stays. */
export function zoomBy(model, factor, around) {
  const { x, y } = around ?? { x: stage.clientWidth / 2, y: stage.clientHeight / 2 };
  const { view } = model;
  const zoom = clamp(view.zoom * factor, Math.min(fittingZoom(model) / 2, 1), largestZoom);
  place(model, x - ((x - view.x) * zoom) / view.zoom, y - ((y - view.y) * zoom) / view.zoom, zoom);
}

/** @param {Model} model @param {{x: number, y: number}} at @returns {[number, number]} */
export function pixelAt({ view }, at) {
  return [Math.floor((at.x - view.x) / view.zoom), Math.floor((at.y - view.y) / view.zoom)];
}

/**
 * Keeps the picture fitted to the stage until it is moved.
 * @param {Model} model
 */
export function followSize(model) {
  fit(model);
  new ResizeObserver(() => (model.view === fitted ? fit(model) : pan(model, 0, 0))).observe(stage);
}
