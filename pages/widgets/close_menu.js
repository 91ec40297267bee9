// In a narrow window the menu covers the page, and Streamlit closes it only on some phones.
// A press on the page beside it closes it everywhere, so each click on a link comes with one.
window.closesMenu ??= (event) => {
  if (!event.target.closest("a")) return;
  const press = new MouseEvent("mousedown", { bubbles: true });
  document.querySelector(".st-key-script")?.dispatchEvent(press);
};
document.addEventListener("click", window.closesMenu, { capture: true });
