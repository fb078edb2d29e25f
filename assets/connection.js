/* Dash tells only the console when the server does not answer. A page that looks current and is not would mislead. */
(() => {
  const STAYS = "Your study stays in this tab.";
  const TROUBLES = {
    0: `The server did not answer, so the figures may be out of date. Reload this page when it is back. ${STAYS}`,
    401: `You are signed out, so the figures are not being updated. Reload this page to sign in. ${STAYS}`,
    413: "That was too much to send at once. Upload fewer files at a time, after reloading this page.",
    503: `The server cannot reach its database, so nothing is updated or saved. Reload this page when it is back. ${STAYS}`,
  };
  const BACK = `The server answers again. Reload this page to be sure that every figure is up to date. ${STAYS}`;
  const fetchPlainly = window.fetch;

  let told = null;
  function tell(children) {
    told = children;
    window.dash_clientside.set_props("connection", { children, hidden: false });
  }

  let isLeaving = false;
  addEventListener("pagehide", () => (isLeaving = true));

  window.fetch = async (address, ...rest) => {
    if (!String(address).includes("_dash-update-component")) return fetchPlainly(address, ...rest);
    try {
      const response = await fetchPlainly(address, ...rest);
      if (!response.ok) tell(TROUBLES[response.status] ?? TROUBLES[0]);
      else if (told && ![BACK, TROUBLES[413]].includes(told)) tell(BACK);
      return response;
    } catch (error) {
      if (!isLeaving && error.name !== "AbortError") tell(TROUBLES[0]);
      throw error;
    }
  };
})();
