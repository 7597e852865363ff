// On a phone the menu covers the page, and Streamlit leaves it open after a choice.
window.tielineMenu ??= (event) => {
  if (!event.target.closest?.('[data-testid="stSidebarNavLink"]')) return;
  setTimeout(() => document.querySelector('[data-testid="stSidebarCollapseButton"] button')?.click());
};
window.addEventListener("click", window.tielineMenu, true);
