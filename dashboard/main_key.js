// Streamlit ignores a shortcut while a field has the focus, and that is where a dial's value was just typed.
window.tielineMainKey ??= (event) => {
  const field = event.target;
  if (event.key !== "F2" || event.repeat || !field.matches?.("input")) return;
  // Only its own form's button: another would act without what was typed.
  const main = field.closest('[data-testid="stForm"]')?.querySelector('[class*="st-key-main-"] button');
  if (!main) return;
  event.preventDefault();
  event.stopImmediatePropagation();
  field.blur(); // which hands over what was typed
  setTimeout(() => main.click());
};
window.addEventListener("keydown", window.tielineMainKey, true);
