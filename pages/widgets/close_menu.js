// In a narrow window the menu covers the page, and Streamlit closes it only on some phones.
// A press on the page beside it closes it everywhere, so each click on a link is followed by one.
window.closesMenu ??= (event) => {
  if (!event.target.closest("a")) return;
  // Found before the link clears the page, and pressed after a phone has toggled the menu.
  const page = document.querySelector(".st-key-script")?.closest("section, main");
  setTimeout(() => page?.dispatchEvent(new MouseEvent("mousedown", { bubbles: true })));
};
document.addEventListener("click", window.closesMenu, { capture: true });
