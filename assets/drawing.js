/* Drawing costs more than solving, so what is in view is drawn first. Charts and tables out of view wait for
   a pause, or for the first sign that they are wanted. `app.py` gives the two hooks to Dash. */
(() => {
  const PAUSE = 1500;
  const BETWEEN = 60;
  const held = new Map();
  const newest = new Map();
  let timer = null;

  const isHeavy = (prop, value) => prop === "figure" || (prop === "children" && /"type":"(AgGrid|Graph)"/.test(JSON.stringify(value)));

  function isOutOfView(element) {
    const box = element.closest(".results") && (element.closest(".card") ?? element).getBoundingClientRect();
    return Boolean(box?.width) && (box.top > innerHeight || box.bottom < 0);
  }

  function drawNext() {
    const [key, { element, props }] = held.entries().next().value;
    held.delete(key);
    if (element.isConnected && window.dash_component_api.getLayout(element.id)?.props) window.dash_clientside.set_props(element.id, props);
  }

  function drawAll() {
    while (held.size) drawNext();
  }

  function drawAfter(wait) {
    clearTimeout(timer);
    timer = setTimeout(() => held.size && (drawNext(), drawAfter(BETWEEN)), wait);
  }

  function asked(request) {
    newest.set(request.output, request);
  }

  function answered(request, outputs) {
    // Dash drops an answer that a later request has overtaken.
    if (newest.get(request.output) !== request) return;
    for (const [id, props] of Object.entries(outputs ?? {})) {
      const element = id.startsWith("{") ? null : document.getElementById(id);
      for (const [prop, value] of Object.entries(props)) {
        held.delete(`${id}.${prop}`);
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
    for (const each of document.querySelectorAll(".answers, .results > *")) each.toggleAttribute("data-busy", busy.has(each));
  }
  new MutationObserver(markBusy).observe(document.documentElement, { subtree: true, attributeFilter: ["data-dash-is-loading"] });

  window.ballastDrawing = { asked, answered, drawAll };
})();
