// Streamlit ignores a shortcut while a field has the focus, and that is where a dial's value was just typed.
window.tielineMainKey ??= (event) => {
  const field = event.target;
  if (event.key !== "F2" || event.repeat || !field.matches?.("input, textarea")) return;
  if (field.closest('[role="dialog"], [data-testid="stPopoverBody"]')) return;
  event.preventDefault();
  event.stopImmediatePropagation();
  field.blur(); // which hands over what was typed
  setTimeout(() => document.querySelector('[class*="st-key-main-"] button')?.click());
};
window.addEventListener("keydown", window.tielineMainKey, true);
