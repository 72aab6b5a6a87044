// Turns measured values into colours. None of this reaches the labels.

/** @import { Samples, Subject } from "./api.js" */
/** @typedef {{black: number, white: number, least: number, most: number}} Contrast */

/**
 * Stretches all but the darkest and brightest few values of a page over the display's range.
 * @param {Subject} subject
 * @param {Samples} samples
 * @returns {Contrast}
 */
export function autoContrast(subject, samples) {
  const count = Math.min(samples.length, 200_000);
  const golden = (Math.sqrt(5) - 1) / 2; // a fixed stride could keep to one column or channel
  const pick = (/** @type {number} */ i) => samples[count === samples.length ? i : Math.floor(((i * golden) % 1) * samples.length)];
  const values = Float64Array.from({ length: count }, (_, i) => pick(i)).filter(Number.isFinite).sort();
  const quantile = (/** @type {number} */ share) => values[Math.round(share * (values.length - 1))] ?? 0;
  let [black, white] = [quantile(0.002), quantile(0.998)];
  if (black === white) {
    [black, white] = quantile(0) < quantile(1) ? [quantile(0), quantile(1)] : [Math.min(black, 0), Math.max(white, 1)];
  }
  if (subject.white > 0) {
    return { black, white, least: 0, most: subject.white };
  }
  // The sliders reach beyond this page's values, but not so far that a hot pixel would make them useless.
  const span = white - black;
  const least = Math.max(Math.min(quantile(0), black - span / 4), black - 4 * span, subject.kind === "f4" ? -Infinity : 0);
  return { black, white, least, most: Math.min(Math.max(quantile(1), white + span / 4), white + 4 * span) };
}

/**
 * An 8-bit picture starts as any viewer would show it.
 * @param {Subject} subject
 * @param {Samples} samples
 * @returns {Contrast}
 */
export function firstContrast(subject, samples) {
  return subject.white > 0 ? { black: 0, white: subject.white, least: 0, most: subject.white } : autoContrast(subject, samples);
}

/**
 * Two channels are shown as magenta and green. A value that is no number is black.
 * @param {ImageData} image
 * @param {Samples} samples
 * @param {Contrast} contrast
 */
export function develop(image, samples, { black, white }) {
  const colors = image.data;
  const channels = samples.length / (image.width * image.height);
  const [green, blue] = [Math.min(channels - 1, 1), channels === 3 ? 2 : 0];
  const gain = 255 / (white - black);
  for (let from = 0, to = 0; to < colors.length; from += channels, to += 4) {
    colors[to] = (samples[from] - black) * gain;
    colors[to + 1] = (samples[from + green] - black) * gain;
    colors[to + 2] = (samples[from + blue] - black) * gain;
    colors[to + 3] = 255;
  }
}
