/* Dash tells only the console when the server does not answer. A page that looks current and is not would mislead,
   so this says so, and asks again until there is an answer. */
(() => {
  const RETRY = 1500;
  const TRYING = "Ballast keeps trying, and will catch up with your edits if you stay on this page.";
  const RELOAD = "Your study stays in this tab.";
  const PASSING = {
    0: `The server did not answer, so the figures may be out of date. ${TRYING}`,
    503: `The server cannot reach its database, so nothing is updated or saved. ${TRYING}`,
  };
  const LASTING = {
    401: `You are signed out, so the figures are not being updated. Reload this page to sign in. ${RELOAD}`,
    413: "That was too much to send at once. Upload fewer files at a time, after reloading this page.",
    500: `The server could not answer, so the figures may be out of date. Reload this page. ${RELOAD}`,
  };
  /* By how their outputs begin. These may have been done although no answer came, so they are not asked twice. */
  const ONCE = {
    "..save-outcome.data": "The server did not confirm that the study was saved. Save it again when the server is back.",
    "link-done.data": "The server did not confirm that the link was made. Look in the list when the server is back.",
    "..studies-chosen.data": "The server did not confirm that. Look at the list when the server is back.",
  };
  const FOLLOWS_STUDY = /^,"inputs":\[\{"id":"(study|\w+-shown)"/;
  const fetchPlainly = window.fetch;
  const newest = new Map();
  let [isLeaving, isLasting, trying] = [false, false, 0];
  addEventListener("pagehide", () => (isLeaving = true));

  const tell = (children) => isLeaving || window.dash_clientside.set_props("connection", { children, hidden: !children });
  /* With no reply at all, Dash would leave a button spinning for good. */
  const noChange = () => new Response(null, { status: 204 });

  /* Read to its end, since the line may be cut at any point. */
  async function attempt(address, options) {
    try {
      const response = await fetchPlainly(address, options);
      await response.clone().arrayBuffer();
      return [502, 504].includes(response.status) ? { status: 0 } : response;
    } catch {
      return { status: 0 };
    }
  }

  /* Null once a later request for the same outputs has taken its place. */
  async function askAgain(address, options, response, isNewest) {
    trying++;
    while (response?.status in PASSING) {
      if (!isLasting) tell(PASSING[response.status]);
      await new Promise((go) => setTimeout(go, RETRY));
      response = isNewest() ? await attempt(address, options) : null;
    }
    if (--trying === 0 && !isLasting) tell(null);
    return response;
  }

  window.fetch = async (address, options) => {
    if (!String(address).includes("_dash-update-component")) return fetchPlainly(address, options);
    const { body } = options;
    const outputs = body.slice(0, body.indexOf(',"inputs":'));
    const turn = Symbol();
    newest.set(outputs, turn);
    let response = await attempt(address, options);
    if (response.status in PASSING) {
      const once = Object.keys(ONCE).find((each) => outputs.startsWith(`{"output":"${each}`));
      if (once) return window.ballastNotes.keep(ONCE[once]), noChange();
      response = await askAgain(address, options, response, () => newest.get(outputs) === turn);
    }
    if (response && !response.ok) {
      isLasting = true;
      tell(LASTING[response.status] ?? LASTING[500]);
      document.dispatchEvent(new CustomEvent("request-failed", { detail: body }));
    }
    if (!response?.ok) return noChange();
    await window.ballastFocus.leftAlone(body);
    // Dash drops the outputs of an answer for an earlier study, but would still set its errors, its job's bar and which cards show.
    if (FOLLOWS_STUDY.test(body.slice(outputs.length)) && newest.get(outputs) !== turn) return noChange();
    return response;
  };
})();
