// history.py says why.

export default function ({ data }) {
  if (data.id && data.id !== window.mardiaLastAddress) {
    window.mardiaLastAddress = data.id;
    const address = new URL(location.href);
    // The app may be served under a folder.
    const root = address.pathname.replace(new RegExp(`/(${data.pages.join("|")})?$`), "");
    if (data.page) address.pathname = `${root}/${data.page}`;
    address.search = data.query;
    if (address.href !== location.href) history.pushState({}, "", address);
    dispatchEvent(new PopStateEvent("popstate"));
  }
  document.addEventListener("click", closeMenu);
  return () => document.removeEventListener("click", closeMenu);
}

// In a narrow window the menu covers the page. Streamlit closes it only on what it knows as a phone.
function closeMenu(event) {
  if (!event.target.closest("[data-testid=stSidebarNav] a")) return;
  setTimeout(() => {
    document.querySelector('[aria-label="Collapse sidebar"][aria-expanded=true]')?.click();
  }, 50);
}
