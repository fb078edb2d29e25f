/* Moves through the story. The place is kept on the page's root, so it outlasts slides that are drawn again. */
(() => {
  const root = document.documentElement;
  const STEPS = { ArrowRight: 1, ArrowDown: 1, PageDown: 1, " ": 1, ArrowLeft: -1, ArrowUp: -1, PageUp: -1, Home: -99, End: 99 };
  const place = () => Number(root.dataset.slide ?? 0);

  function show(wanted = place()) {
    const count = document.querySelectorAll(".slide").length;
    if (count) root.dataset.slide = Math.min(Math.max(wanted, 0), count - 1);
  }

  function present(isOn) {
    root.toggleAttribute("data-presenting", isOn);
    // What lies behind the story must not take the keyboard.
    for (const part of document.querySelectorAll(".header, .panel, .banner, .opening, #trades-card")) part.inert = isOn;
    // Where the browser refuses, the story still fills the window.
    if (isOn) root.requestFullscreen?.().catch(() => {});
    else if (document.fullscreenElement) document.exitFullscreen();
    document.getElementById("deck")?.focus({ preventScroll: true });
  }

  document.addEventListener("click", (event) => {
    const { slideStep, slideTo, present: switched } = event.target.closest("[data-slide-step], [data-slide-to], [data-present]")?.dataset ?? {};
    if (slideStep) show(place() + Number(slideStep));
    if (slideTo) show(Number(slideTo));
    if (switched === "on") show(0);
    if (switched) present(switched === "on");
  });

  /* After a drag, wherever it ends, the arrows go back to the slides. */
  function afterDrag({ target }) {
    const back = () => setTimeout(() => document.getElementById("deck")?.focus({ preventScroll: true }));
    if (target.closest?.(".caution")) addEventListener("pointerup", back, { once: true, capture: true });
  }
  addEventListener("pointerdown", afterDrag, true);

  document.addEventListener("keydown", (event) => {
    const isPresenting = root.hasAttribute("data-presenting");
    if (event.key === "Escape" && isPresenting) return present(false);
    if (!(event.key in STEPS) || !(isPresenting || event.target.closest?.("#deck"))) return;
    const isTaken = event.target.closest(".mantine-Slider-root") ? !/^(Page| )/.test(event.key) : event.key === " " && event.target.matches("button");
    if (isTaken || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    show(place() + STEPS[event.key]);
  });

  document.addEventListener("fullscreenchange", () => document.fullscreenElement || present(false));
  addEventListener("popstate", () => root.hasAttribute("data-presenting") && present(false));

  const orders = {};
  const nameOf = (button) => button.replace("get-", "");
  window.dash_clientside = window.dash_clientside || {};
  window.dash_clientside.deck = {
    keepPlace: () => void requestAnimationFrame(() => show()),
    /* One that is asked for while another is being made waits its turn, unless that one has stopped. */
    order(_, study, tie, button) {
      const name = nameOf(button);
      const order = { study, tie: { origin: tie.origin, is_saved: window.ballastChanges.same(study, tie.settings) }, at: Date.now() };
      const bar = ballastProps({ job: name, part: "bar" });
      const isBusy = ballastProps(`${name}-wanted`).data && !bar.className.includes("job-stopped");
      orders[name] = isBusy ? [...orders[name], order] : [];
      return isBusy ? window.dash_clientside.no_update : order;
    },
    nextOrder(_, button) {
      const name = nameOf(button);
      window.dash_clientside.set_props(`${name}-wanted`, { data: orders[name].shift() ?? null });
    },
  };
})();
