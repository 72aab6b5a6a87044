// Draws on two canvases of the stage's size, so that the brush redraws only the strokes.

/** @import { Layer, Stroke } from "./api.js" */
/** @import { Model } from "./model.js" */
import { develop } from "./contrast.js";
import { element, find, perFrame } from "./dom.js";
import { brushSizes } from "./model.js";

/**
 * Clears a canvas, and returns a context that draws in the picture's pixels and within its edges.
 * @param {Model} model
 * @param {string} id
 */
function begin({ view, subject }, id) {
  const canvas = find(id, HTMLCanvasElement);
  const ratio = devicePixelRatio;
  canvas.width = Math.round(canvas.clientWidth * ratio);
  canvas.height = Math.round(canvas.clientHeight * ratio);
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.setTransform(view.zoom * ratio, 0, 0, view.zoom * ratio, Math.round(view.x * ratio), Math.round(view.y * ratio));
  context.rect(0, 0, subject.width, subject.height);
  context.clip();
  context.imageSmoothingEnabled = view.zoom * ratio < 2; // from there on, a person wants to see the pixels
  return context;
}

/** @param {CanvasRenderingContext2D} context @param {Layer | null} layer @param {number | undefined} page */
function drawLayer(context, layer, page) {
  if (layer && layer.page === page) {
    context.drawImage(layer.bitmap, 0, 0, layer.bitmap.width * layer.scale[0], layer.bitmap.height * layer.scale[1]);
  }
}

/** @param {CanvasRenderingContext2D} context @param {Stroke} stroke @param {string} color */
function drawStroke(context, stroke, color) {
  context.globalCompositeOperation = stroke.label === 0 ? "destination-out" : "source-over";
  Object.assign(context, { strokeStyle: color, lineWidth: stroke.size, lineCap: "round", lineJoin: "round" });
  context.beginPath();
  context.moveTo(stroke.points[0][0] + 0.499, stroke.points[0][1] + 0.5); // a line of no length is not drawn
  for (const [x, y] of stroke.points) {
    context.lineTo(x + 0.5, y + 0.5);
  }
  context.stroke();
}

/** @param {Model} model */
function showPicture(model) {
  const image = new ImageData(model.subject.width, model.subject.height);
  const developed = new OffscreenCanvas(image.width, image.height);
  let stale = true;
  model.watch(["picture", "contrast"], () => (stale = true));
  model.watch(["picture", "contrast", "view", "labels", "doubt", "overlay", "unsure", "opacity"], perFrame(() => {
    if (!model.picture) {
      return;
    }
    if (stale) {
      develop(image, model.picture.samples, model.contrast);
      developed.getContext("2d")?.putImageData(image, 0, 0);
      stale = false;
    }
    const context = begin(model, "under");
    context.imageSmoothingQuality = "medium";
    context.drawImage(developed, 0, 0);
    context.imageSmoothingQuality = "low";
    context.globalAlpha = model.overlay ? model.opacity / 100 : 0;
    drawLayer(context, model.labels, model.picture.page);
    context.globalAlpha = 1;
    drawLayer(context, model.unsure ? model.doubt : null, model.picture.page);
  }));
}

/** @param {Model} model */
function showStrokes(model) {
  model.watch(["picture", "view", "marks", "wet"], perFrame(() => {
    const context = begin(model, "ink");
    drawLayer(context, model.marks, model.picture?.page);
    for (const { stroke, revision } of model.wet) {
      if (stroke.page === model.picture?.page && revision > (model.marks?.revision ?? -1)) {
        drawStroke(context, stroke, model.subject.colors[stroke.label]);
      }
    }
  }));
}

/** @param {Model} model */
function showCursor(model) {
  const cursor = element("cursor");
  model.watch(["pointer", "panning", "view", "brush", "label", "erasing"], () => {
    const size = `${brushSizes[model.brush] * model.view.zoom}px`;
    element("stage").classList.toggle("panning", model.panning);
    cursor.hidden = !model.pointer || model.panning;
    Object.assign(cursor.style, {
      left: `${model.pointer?.x ?? 0}px`, top: `${model.pointer?.y ?? 0}px`, width: size, height: size,
      color: model.erasing ? "white" : model.subject.colors[model.label], borderStyle: model.erasing ? "dashed" : "solid",
    });
  });
}

/** @param {Model} model */
export function showStage(model) {
  showPicture(model);
  showStrokes(model);
  showCursor(model);
}
