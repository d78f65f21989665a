export const byId = (id) => document.getElementById(id);
export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** Replaces the children. Strings become text; null and false are left out. */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

function build(element, classes, children) {
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  element.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (value !== null && value !== undefined) element.setAttribute(name, value);
  }
  return fill(element, children);
}

/** el("td.number", {title, onclick}, "text", child…); the attributes may be left out. */
export function el(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  return build(document.createElement(tag), classes, children);
}

export function svg(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  return build(document.createElementNS("http://www.w3.org/2000/svg", tag), classes, children);
}

export function styled(element, style) {
  Object.assign(element.style, style);
  return element;
}

/** Leaves an unchanged list alone, so that a refresh does not close it under the pointer. */
export function setOptions(select, options, value) {
  const signature = JSON.stringify(options);
  if (select.dataset.options !== signature) fill(select, options.map(([name, label]) => new Option(label, name)));
  select.dataset.options = signature;
  select.value = value;
}

/** Opens a dialog with these values. It closes once `submit(values)` resolves, and shows the error otherwise. */
export function openForm(dialog, values, submit) {
  const form = dialog.querySelector("form");
  const errors = fill(form.querySelector(".errorlist"));
  for (const [name, value] of Object.entries(values)) form.elements[name].value = value;
  form.querySelector("[data-close]").onclick = () => dialog.close();
  form.onsubmit = async (event) => {
    event.preventDefault();
    try {
      await submit(Object.fromEntries(new FormData(form)));
      dialog.close();
    } catch (error) {
      fill(errors, error.message);
    }
  };
  dialog.showModal();
}
