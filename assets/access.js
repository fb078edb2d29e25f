/* What the keyboard, a screen reader and a finger need, where Dash, Plotly and AG Grid leave it out. */
(() => {
  const root = document.documentElement;
  root.lang = "en";

  function foldPanel(button) {
    const isFolded = button.closest(".page").toggleAttribute("data-folded");
    button.setAttribute("aria-expanded", String(!isFolded));
  }

  document.addEventListener("click", ({ target }) => {
    if (target.closest(".skip")) document.querySelector(".answers").focus();
    if (target.closest(".panel-fold")) foldPanel(target.closest(".panel-fold"));
  });

  /* In a dialog with a grid, Escape first ends the typing in a cell. This must be asked before the grid acts. */
  function onKey({ key, target }) {
    const dialog = target.closest?.("[role=dialog]");
    if (key === "Escape" && dialog?.querySelector(".ag-root") && !dialog.querySelector(".ag-cell-inline-editing")) {
      target.blur();
      dialog.querySelector(".mantine-Modal-close").click();
    }
    if ((key === "Enter" || key === " ") && target.matches?.(".ag-cell.removing")) target.click();
  }
  document.addEventListener("keydown", onKey, true);

  /* Plotly would take a swipe for a zoom, and charts fill most of a tablet. A tap still arrives, as a click. */
  document.addEventListener("touchstart", (event) => event.target.closest(".chart") && event.stopPropagation(), true);

  window.dash_clientside = window.dash_clientside || {};
  window.dash_clientside.access = {
    explain: (isOn) => void root.toggleAttribute("data-explained", Boolean(isOn)),
  };
})();
