/* Dash tells only the console when the server does not answer. A page that looks current and is not would mislead. */
(() => {
  const AGAIN = "Then reload this page. Your study stays in this tab.";
  const TROUBLES = {
    401: `You are signed out, so the figures are not being updated. Reload this page to sign in. Your study stays in this tab.`,
    413: "That was too much to send at once. Upload fewer files at a time.",
  };
  const fetchPlainly = window.fetch;

  function tell(status) {
    const children = TROUBLES[status] ?? `The server did not answer, so the figures may be out of date. Wait until it is back. ${AGAIN}`;
    window.dash_clientside.set_props("connection", { children, hidden: false });
  }

  let isLeaving = false;
  addEventListener("pagehide", () => (isLeaving = true));

  window.fetch = async (address, ...rest) => {
    if (!String(address).includes("_dash-update-component")) return fetchPlainly(address, ...rest);
    try {
      const response = await fetchPlainly(address, ...rest);
      if (!response.ok) tell(response.status);
      return response;
    } catch (error) {
      if (!isLeaving && error.name !== "AbortError") tell(0);
      throw error;
    }
  };
})();
