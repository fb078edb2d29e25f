/* Drawing costs more than solving, so what is in view is drawn first. Charts and tables out of view wait for
   a pause, or for the first sign that they are wanted. `app.py` gives the two hooks to Dash. */
(() => {
  const PAUSE = 1500;
  const BETWEEN = 60;
  const HEADING = 40; // A card of which no more than this shows has only its title in view.
  const held = new Map();
  const newest = new Map();
  const patient = new Set();
  let timer = null;

  const isHeavy = (prop, value) => prop === "figure" || (prop === "children" && /"type":"(AgGrid|Graph)"/.test(JSON.stringify(value)));

  const boxOf = (element) => (element.closest(".card") ?? element).getBoundingClientRect();

  function isOutOfView(element) {
    const box = element.closest(".results") && boxOf(element);
    return Boolean(box?.width) && (box.top > innerHeight - HEADING || box.bottom < 0);
  }

  function drawNext() {
    const [key, { element, props }] = held.entries().next().value;
    held.delete(key);
    if (element.isConnected && ballastProps(element.id)) window.dash_clientside.set_props(element.id, props);
  }

  function drawAll() {
    while (held.size) drawNext();
  }

  function drawAfter(wait) {
    clearTimeout(timer);
    timer = setTimeout(() => held.size && (drawNext(), drawAfter(BETWEEN)), wait);
  }

  /* Setting what is set already still draws all that is inside it again, and runs what listens to it. */
  function isAlready(id, prop, value) {
    const props = ballastProps(id.startsWith("{") ? JSON.parse(id) : id);
    return Boolean(props) && JSON.stringify(props[prop] ?? null) === JSON.stringify(value);
  }

  function withoutRepeats(answer) {
    for (const [id, props] of Object.entries(answer.sideUpdate ?? {})) {
      for (const [prop, value] of Object.entries(props)) {
        const isPlain = prop === "className" || prop === "style" || (prop === "data" && value === null);
        if (isPlain && isAlready(id, prop, value)) delete props[prop];
      }
      if (!Object.keys(props).length) delete answer.sideUpdate[id];
    }
    return answer;
  }

  function canWait({ outputs }) {
    const elements = [outputs ?? []].flat(2).map(({ id }) => document.getElementById(id)).filter((each) => each && boxOf(each).width);
    return elements.length > 0 && elements.every(isOutOfView);
  }

  /* The server works on one thing at a time, so what is out of view is asked for once the rest is drawn. */
  const pressing = new Set();
  const rest = (milliseconds) => new Promise((go) => setTimeout(go, milliseconds));
  const fetchAtOnce = window.fetch;
  window.fetch = async (address, options) => {
    if (!String(address).includes("_dash-update-component")) return fetchAtOnce(address, options);
    const isPatient = patient.has(options.body.slice(0, options.body.indexOf(',"outputs"')));
    if (isPatient) {
      await rest(0);
      await Promise.race([Promise.allSettled(pressing), rest(PAUSE)]);
      await rest(BETWEEN);
    }
    const coming = fetchAtOnce(address, options);
    if (!isPatient) pressing.add(coming);
    const response = await coming.finally(() => pressing.delete(coming));
    const read = response.json.bind(response);
    return Object.assign(response, { json: () => read().then(withoutRepeats) });
  };

  function asked(request) {
    patient[canWait(request) ? "add" : "delete"](`{"output":${JSON.stringify(request.output)}`);
    newest.set(request.output, request);
  }

  function answered(request, outputs) {
    // Dash drops an answer that a later request has overtaken.
    if (newest.get(request.output) !== request) return;
    window.ballastFocus.spareTyping(outputs);
    for (const [id, props] of Object.entries(outputs ?? {})) {
      const element = id.startsWith("{") ? null : document.getElementById(id);
      for (const [prop, value] of Object.entries(props)) {
        held.delete(`${id}.${prop}`);
        if (prop === "className" && isAlready(id, prop, value)) delete props[prop];
        if (!element || !isHeavy(prop, value) || !isOutOfView(element)) continue;
        held.set(`${id}.${prop}`, { element, props: { [prop]: value } });
        delete props[prop];
        drawAfter(PAUSE);
      }
    }
  }

  for (const name of ["scroll", "resize", "beforeprint"]) addEventListener(name, drawAll);
  for (const name of ["focusin", "pointerdown", "keydown"]) {
    document.addEventListener(name, ({ target }) => (target.closest?.(".results") ? drawAll() : drawAfter(PAUSE)));
  }

  /* The style sheet could ask this with :has(), but would then ask again at every step of drawing a chart. */
  function markBusy() {
    const loading = [...document.querySelectorAll('.answers [data-dash-is-loading="true"]')];
    const busy = new Set(loading.flatMap((each) => [each.closest(".answers"), each.closest(".results > *")]));
    // These are drawn from the frontier, and are not asked for until it has come.
    if (busy.has(document.getElementById("frontier-card"))) for (const id of ["composition-card", "points-card"]) busy.add(document.getElementById(id));
    const isAllStale = loading.some((each) => each.matches(".banner > :first-child"));
    for (const each of document.querySelectorAll(".answers, .results > *")) each.toggleAttribute("data-busy", isAllStale || busy.has(each));
  }
  new MutationObserver(markBusy).observe(document.documentElement, { subtree: true, attributeFilter: ["data-dash-is-loading"] });

  window.ballastDrawing = { asked, answered, drawAll };
})();
