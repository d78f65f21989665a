// Brings a part of the page in line with a fresh copy. What stays keeps its focus, its typing and a click under way.

/**
 * Pairs each fresh node with the old one that it continues: by key, or else the next of its kind that has no key.
 * @template Item
 * @param {Item[]} old
 * @param {Item[]} fresh
 * @param {(item: Item) => string} nameOf
 * @returns {{pairs: [Item | undefined, Item][], gone: Item[]}}
 */
export function match(old, fresh, nameOf) {
  const gone = [...old];
  /** @type {[Item | undefined, Item][]} */
  const pairs = fresh.map((item) => {
    const at = gone.findIndex((one) => nameOf(one) === nameOf(item));
    return [at < 0 ? undefined : gone.splice(at, 1)[0], item];
  });
  return { pairs, gone };
}

/** @param {Node} node */
const nameOf = (node) => `${node.nodeName} ${node instanceof HTMLElement ? (node.dataset.key ?? "") : ""}`;

/**
 * @param {Element} element
 * @param {Element} fresh
 * @param {(input: HTMLInputElement) => unknown} rescue Gets each field that must go while something is typed in it.
 */
export function morph(element, fresh, rescue) {
  for (const { name } of [...element.attributes]) if (!fresh.hasAttribute(name) && name !== "open") element.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (element.getAttribute(name) !== value) element.setAttribute(name, value);
  const { pairs, gone } = match([...element.childNodes], [...fresh.childNodes], nameOf);
  for (const node of gone) {
    if (node instanceof Element) for (const input of node.querySelectorAll("input")) if (input.value !== input.defaultValue) rescue(input);
    node.remove();
  }
  // Moving a node would take its focus, so the others are put around the one that has it.
  /** @type {Node | null} */
  let next = null;
  for (const [old, own] of pairs.reverse()) {
    if (old instanceof Element) morph(old, /** @type {Element} */ (own), rescue);
    else if (old && old.nodeValue !== own.nodeValue) old.nodeValue = own.nodeValue;
    const node = old ?? own;
    if (!old || (node.nextSibling !== next && !node.contains(document.activeElement))) element.insertBefore(node, next);
    next = node;
  }
}
