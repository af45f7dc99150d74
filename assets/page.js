// The pages work without this script. It lights up a node's bag and cover, zooms and pans drawings,
// keeps a running analysis up to date, and leaves empty fields out of a filter's address.
"use strict";

/** @param {Event} event */
function point(event) {
  const target = /** @type {Element} */ (event.target);
  const pair = target.closest(".pair");
  const picture = pair?.querySelector(".picture svg");
  if (!pair || !picture) return;
  const node = target.closest(".node");
  /** @param {Element | null} element @param {string} name @returns {string[]} */
  const numbers = (element, name) => element?.getAttribute(name)?.split(" ") ?? [];
  picture.classList.toggle("pointing", node !== null);
  for (const [own, wanted] of [["data-v", "data-bag"], ["data-e", "data-cover"]]) {
    const chosen = new Set(numbers(node, wanted));
    for (const part of picture.querySelectorAll(`[${own}]`)) {
      part.classList.toggle("lit", numbers(part, own).some((number) => chosen.has(number)));
    }
  }
  const line = pair.querySelector("#pointed");
  if (line && node) line.textContent = node.querySelector("title")?.textContent ?? "";
}
document.addEventListener("pointerover", point);
document.addEventListener("focusin", point);

/**
 * Scales a drawing, and keeps the point (x, y) of its view still.
 * @param {HTMLElement} view @param {number} factor @param {number} x @param {number} y
 */
function zoom(view, factor, x = view.clientWidth / 2, y = view.clientHeight / 2) {
  const svg = /** @type {SVGSVGElement} */ (view.querySelector("svg"));
  const whole = svg.viewBox.baseVal;
  const box = svg.getBoundingClientRect();
  const before = Math.min(box.width, box.height * whole.width / whole.height);
  const after = Math.min(Math.max(before * factor, 40), 8 * whole.width);
  const [left, top] = [view.scrollLeft + x, view.scrollTop + y];
  view.classList.add("zoomed");
  svg.style.width = `${after}px`;
  view.scrollTo(left * after / before - x, top * after / before - y);
}

/** @param {HTMLElement} view */
function fit(view) {
  const svg = /** @type {SVGSVGElement} */ (view.querySelector("svg"));
  const whole = svg.viewBox.baseVal;
  view.classList.add("zoomed");
  svg.style.width = `${Math.min(view.offsetWidth - 2, 0.55 * innerHeight * whole.width / whole.height)}px`;
}

/** Gives each drawing its buttons. A finger pans by scrolling, and a mouse by dragging. */
function equip() {
  for (const view of /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll(".view"))) {
    const bar = Object.assign(document.createElement("div"), { className: "zoom" });
    /** @type {[string, string, () => void][]} */
    const buttons = [["+", "Zoom in", () => zoom(view, 1.5)], ["−", "Zoom out", () => zoom(view, 1 / 1.5)], ["Fit", "Show all", () => fit(view)]];
    for (const [textContent, title, onclick] of buttons) {
      bar.append(Object.assign(document.createElement("button"), { textContent, title, ariaLabel: title, onclick }));
    }
    view.before(bar);
    view.addEventListener("pointermove", (event) => {
      if (event.pointerType === "mouse" && event.buttons === 1) view.scrollBy(-event.movementX, -event.movementY);
    });
    view.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      const box = view.getBoundingClientRect();
      zoom(view, event.deltaY < 0 ? 1.15 : 1 / 1.15, event.clientX - box.left, event.clientY - box.top);
    }, { passive: false });
    if (view.scrollWidth > view.clientWidth) zoom(view, Math.max(0.75, view.clientWidth / view.scrollWidth), 0, 0);
    // A wide tree opens at its root.
    view.scrollLeft = (view.scrollWidth - view.clientWidth) / 2;
  }
}
if (!document.querySelector("#analysis[data-running]")) equip();

/** @returns {Promise<void>} */
async function follow() {
  const shown = document.querySelector("#analysis[data-running]");
  if (!shown) return;
  try {
    const page = new DOMParser().parseFromString(await (await fetch(location.href)).text(), "text/html");
    const fresh = page.querySelector("#analysis");
    if (!fresh) return location.reload();
    if (!fresh.isEqualNode(shown)) shown.replaceWith(fresh);
    if (!fresh.hasAttribute("data-running")) equip();
  } catch {
    const status = shown.querySelector("[role=status]");
    if (status) status.textContent = "The server does not answer. Trying again…";
  }
  setTimeout(follow, 500);
}
setTimeout(follow, 150);

document.querySelector("#filter")?.addEventListener("formdata", (event) => {
  const fields = /** @type {FormDataEvent} */ (event).formData;
  for (const [name, value] of [...fields]) if (value === "") fields.delete(name);
});
