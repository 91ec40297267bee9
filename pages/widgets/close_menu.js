// In a narrow window the menu covers the page, and Streamlit closes it only on some phones.
window.closesMenu ??= (event) => {
  if (!event.target.closest("[data-testid=stSidebarNavLink]")) return;
  // The link's own handler may close it first. Versions differ in which element says so.
  const button = "[data-testid=stSidebarCollapseButton] button";
  const open = `${button}[aria-expanded=true], [data-testid=stSidebar][aria-expanded=true] ${button}`;
  setTimeout(() => document.querySelector(open)?.click());
};
document.addEventListener("click", window.closesMenu);
