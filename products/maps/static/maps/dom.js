import { required } from "../common/required.js";

/**
 * @template {keyof ElementsById} Id
 * @param {Id} id
 */
export const byId = (id) => document.getElementById(id);
/** @param {number} ms */
export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/**
 * Replaces the children. Strings become text; null and false are left out.
 * @template {Element} Filled
 * @param {Filled} element
 * @param {...Child} children
 */
export function fill(element, ...children) {
  element.replaceChildren(.../** @type {any[]} */ (children).flat(Infinity).filter((child) => child || child === 0));
  return element;
}

/**
 * @template {Element} Built
 * @param {Built} element
 * @param {string[]} classes
 * @param {any[]} children
 */
function build(element, classes, children) {
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  element.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (value !== null && value !== undefined) element.setAttribute(name, value);
  }
  return fill(element, children);
}

/**
 * el("td.number", {title, onclick}, "text", child…); the attributes may be left out.
 * @template {string} Selector
 * @param {Selector} selector
 * @param {...(Attributes | Child)} children
 */
export function el(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  return build(/** @type {ElementOf<Selector>} */ (document.createElement(tag)), classes, children);
}

/** @param {string} selector @param {...(Attributes | Child)} children */
export function svg(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  return build(document.createElementNS("http://www.w3.org/2000/svg", tag), classes, children);
}

/** @param {HTMLElement} element @param {Partial<CSSStyleDeclaration>} style */
export function styled(element, style) {
  Object.assign(element.style, style);
  return element;
}

/**
 * Leaves an unchanged list alone, so that a refresh does not close it under the pointer.
 * @param {HTMLSelectElement} select
 * @param {(string | number)[][]} options
 * @param {string | number} value
 */
export function setOptions(select, options, value) {
  const signature = JSON.stringify(options);
  if (select.dataset.options !== signature) fill(select, options.map(([name, label]) => new Option(String(label), String(name))));
  select.dataset.options = signature;
  select.value = String(value);
}

/**
 * Opens a dialog with these values. It closes once `submit(values)` resolves, and shows the error otherwise.
 * @param {HTMLDialogElement} dialog
 * @param {Record<string, string>} values
 * @param {(values: Record<string, string>) => unknown} submit
 */
export function openForm(dialog, values, submit) {
  const form = /** @type {FormWith<Record<string, HTMLInputElement>>} */ (dialog.querySelector("form"));
  const errors = fill(required(form.querySelector(".errorlist")));
  for (const [name, value] of Object.entries(values)) form.elements[name].value = value;
  /** @type {HTMLElement} */ (form.querySelector("[data-close]")).onclick = () => dialog.close();
  form.onsubmit = async (event) => {
    event.preventDefault();
    try {
      await submit(/** @type {Record<string, string>} */ (Object.fromEntries(new FormData(form))));
      dialog.close();
    } catch (error) {
      fill(errors, error.message);
    }
  };
  dialog.showModal();
}
