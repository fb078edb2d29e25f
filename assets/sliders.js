/* A Mantine slider that reports only on release does not move while it is dragged. So each reports every step,
   and the study is edited here: on release, or at once for a key. The colour picker is dragged in the same way. */
(() => {
  const STILL = 60;
  let grip = null;

  /* `changesAt` turns a value of this slider into changes to the study. */
  function moved(id, changesAt) {
    const changes = () => changesAt(ballastProps(id).value);
    if (!grip) return window.ballastDraft.edit(changes(), false, id.path ?? id);
    clearTimeout(grip.pause);
    Object.assign(grip, { id, changes, pause: setTimeout(window.ballastAhead.askInTurn, STILL, changes) });
    return window.dash_clientside.no_update;
  }

  function release() {
    const held = grip;
    if (!held) return;
    clearTimeout(held.pause);
    // The slider takes the pointer's last place in the next frame.
    requestAnimationFrame(() => {
      if (grip === held) grip = null;
      if (!held.changes || !ballastProps(held.id)) return;
      window.ballastAhead.ask(held.changes()); // Dash takes several frames to ask.
      window.ballastDraft.edit(held.changes());
    });
  }

  addEventListener("pointerdown", ({ target }) => (grip = target.closest?.(".mantine-Slider-root, .mantine-ColorInput-dropdown") ? {} : null), true);
  for (const name of ["pointerup", "pointercancel", "contextmenu"]) addEventListener(name, release, true);
  addEventListener("blur", release);

  window.ballastSliders = { moved, isHeld: () => Boolean(grip) };
})();
