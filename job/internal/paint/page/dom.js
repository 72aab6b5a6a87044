// Typed access to the document. Text only ever goes in as text.

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
export function find(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) {
    throw new Error(`the page has no ${type.name} #${id}`);
  }
  return found;
}

/** @param {string} id */
export const element = (id) => find(id, HTMLElement);

/** @param {string} id @param {string} text */
export function write(id, text) {
  if (element(id).textContent !== text) { // a screen reader would repeat it
    element(id).textContent = text;
  }
}

/** @param {string} tag @param {string} [text] @param {string} [className] */
export const create = (tag, text = "", className = "") => Object.assign(document.createElement(tag), { textContent: text, className });

/**
 * Returns a function that has another called before the next frame, once however often it is asked.
 * @param {() => void} draw
 */
export function perFrame(draw) {
  let due = false;
  return () => {
    if (!due) {
      due = true;
      requestAnimationFrame(() => {
        due = false;
        draw();
      });
    }
  };
}
