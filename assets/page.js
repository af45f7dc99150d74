// The pages work without this script. It lights up a node's bag and cover, keeps a running analysis
// up to date, and leaves empty fields out of a filter's address.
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

/** @returns {Promise<void>} */
async function follow() {
  const shown = document.querySelector("#analysis[data-running]");
  if (!shown) return;
  try {
    const page = new DOMParser().parseFromString(await (await fetch(location.href)).text(), "text/html");
    const fresh = page.querySelector("#analysis");
    if (!fresh) return location.reload();
    if (!fresh.isEqualNode(shown)) shown.replaceWith(fresh);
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
