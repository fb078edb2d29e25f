/* At each step of its queue of callbacks, Dash has every component of the page ask whether it has changed.
   One move of a slider takes 150 such steps, and few of them change what is drawn. Dash's own observers have
   subscribed by the time it sets `window.store`, so only React's subscription passes through here. */
(() => {
  const UNDRAWN = new Set(["callbacks", "paths", "history", "changed", "profile", "callbackJobs"]);
  const LOADING = new Set(["loading", "isLoading"]);
  const BRIEF = 150; // Most callbacks end sooner than this, and need never be marked as loading.

  function quieten(store) {
    const { subscribe, getState } = store;
    store.subscribe = (listener) => {
      let [told, timer] = [getState(), null];
      function tell() {
        clearTimeout(timer);
        [told, timer] = [getState(), null];
        listener();
      }
      return subscribe(() => {
        const now = getState();
        const changed = Object.keys(now).filter((part) => now[part] !== told[part] && !UNDRAWN.has(part));
        if (changed.some((part) => !LOADING.has(part))) tell();
        else if (changed.length) timer ??= setTimeout(tell, BRIEF);
      });
    };
    Object.defineProperty(window, "store", { value: store, writable: true });
  }

  Object.defineProperty(window, "store", { set: quieten, configurable: true });
})();
