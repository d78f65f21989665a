document.addEventListener("click", (event) => {
  const button = /** @type {Element} */ (event.target).closest("button");
  if (button?.hasAttribute("data-print")) window.print();
  if (button?.dataset.confirm && !window.confirm(button.dataset.confirm)) event.preventDefault();
});
