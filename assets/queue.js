/* Edits reach the study in the order in which they were made. Most apply at once. One that the server must work out
   holds up the later ones until it is answered, and a button that acts on the study waits for them all. */
(() => {
  const CALM_FRAMES = 2;
  const steps = [];
  let [asked, count, waiting, isHeld] = [null, 0, 0, false];

  const frame = () => new Promise((go) => (document.hidden ? setTimeout(go, 50) : requestAnimationFrame(() => setTimeout(go))));
  const isIdle = () => !isHeld && !steps.length;
  const markPending = () => document.documentElement.toggleAttribute("data-pending", !isIdle() || waiting > 0);

  /* A step that returns a promise holds up the rest until that is settled. */
  function run(step, isLate) {
    let coming;
    try {
      coming = step(isLate);
    } catch (error) {
      reportError(error); // One fault must not hold up every later edit.
    }
    if (!(coming instanceof Promise)) return;
    isHeld = true;
    coming.finally(() => {
      isHeld = false;
      while (!isHeld && steps.length) run(steps.shift(), true);
      markPending();
    });
  }

  /* `step` is told whether it had to wait, in which case controls may have been drawn without its edit. */
  function inTurn(step) {
    if (isIdle()) run(step, false);
    else steps.push(step);
    markPending();
  }

  /* From a step: the edit of that name in `components/edits.py`. Gives the reply, or null if there is none. */
  function send(name, given) {
    const request = { name, arguments: given, study: ballastProps("study").data, number: ++count };
    window.dash_clientside.set_props("edit-request", { data: request });
    return new Promise((answer) => (asked = { number: count, answer }));
  }

  document.addEventListener("request-failed", ({ detail: body }) => body.startsWith('{"output":"edit-reply.data"') && asked.answer(null));

  function isCalling(matches) {
    const { stored, completed, ...underWay } = window.store.getState().callbacks;
    return Object.values(underWay).flat().some(({ callback }) => callback && matches(callback));
  }

  async function calm(isBusy) {
    for (let frames = 0; frames < CALM_FRAMES; frames = isBusy() ? 0 : frames + 1) await frame();
  }

  /* A list, a switch or a slider tells of its change through Dash, a few frames after the hand has left it. */
  const controlsHeard = () => calm(() => isCalling((each) => each.clientside_function?.namespace === "edits"));

  /* `act` runs once every earlier edit is in the study. */
  async function afterEdits(act) {
    waiting++;
    markPending();
    await controlsHeard();
    waiting--;
    inTurn(act);
  }

  /* Until the page has drawn whatever answer it has for the study. A job's bar is no part of that. */
  const answersDrawn = () => calm(() => isCalling(({ output }) => !output.includes('"job":')));

  window.ballastQueue = { inTurn, send, frame, calm, isIdle, isCalling, controlsHeard, afterEdits, answersDrawn };
  window.dash_clientside = window.dash_clientside || {};
  window.dash_clientside.queue = {
    replied: (reply) => void (asked.number === reply.number && asked.answer(reply.failed ? null : reply)),
    told: ({ text, place }) => void (place ? window.ballastNotes.keep(text, place) : inTurn(() => window.ballastNotes.say(text))),
  };
})();
