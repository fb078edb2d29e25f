/* A hand rests on a slider before it lets go. Meanwhile Portfolio asks the server what it would ask on release,
   and if Dash then asks just that, it gets this answer. Nothing is edited or shown before the release. */
(() => {
  let usual = null; // The last request, if its answer brought the frontier along: such answers are quick.
  let ahead = null;
  let turns = 0;

  const question = ({ output, inputs, state }) => JSON.stringify([output, [...inputs, ...state].map(({ value }) => value)]);

  const fetchPlainly = window.fetch;
  window.fetch = async (address, options) => {
    if (!options?.body?.startsWith?.('{"output":"..solve-shown.data.')) return fetchPlainly(address, options);
    const request = JSON.parse(options.body);
    const early = ahead?.question === question(request) && ahead.answer;
    [ahead, usual] = [null, null];
    const response = (await early) || (await fetchPlainly(address, options));
    const read = response.json.bind(response);
    function note(answer) {
      usual = answer.response?.frontier ? { address, options, request } : null;
      return answer;
    }
    return Object.assign(response, { json: () => read().then(note) });
  };

  function ask(changes) {
    if (!usual || !ballastProps("solve-shown")) return;
    const study = window.ballastDraft.edited(changes);
    if (JSON.stringify(study) === JSON.stringify(ballastProps("study").data)) return;
    const now = (each) => ({ ...each, value: each.id === "study" ? study : ballastProps(each.id)?.[each.property] });
    const request = { ...usual.request, inputs: usual.request.inputs.map(now), state: usual.request.state.map(now) };
    if (ahead?.question === question(request)) return;
    const coming = fetchPlainly(usual.address, { ...usual.options, body: JSON.stringify(request) });
    // Whatever goes wrong is left for the real request to meet.
    ahead = { question: question(request), answer: coming.then((response) => response.ok && response).catch(() => false) };
  }

  /* One request at a time, so that a long drag cannot queue up work. */
  async function askInTurn(changes) {
    const turn = ++turns;
    await ahead?.answer;
    if (turn === turns && window.ballastSliders.isHeld()) ask(changes());
  }

  window.ballastAhead = { ask, askInTurn };
})();
