/* Sentences in the corner of the page. An edit that was refused must be seen, even if the user has already moved on. */
(() => {
  const TO_READ = 1500;
  const watched = new Map();

  function show(slot, text) {
    if (!text && !ballastProps(slot).children) return;
    const part = (props) => ({ namespace: "dash_html_components", type: "Div", props });
    const looks = { children: "Dismiss", size: "compact-xs", variant: "default", "data-dismiss": slot };
    const parts = [part({ children: text, className: "message-text" }), { namespace: "dash_mantine_components", type: "Button", props: looks }];
    window.dash_clientside.set_props(slot, { children: text ? part({ children: parts, className: "message message-notice", role: "alert" }) : null });
  }

  function isInView(place) {
    const element = document.getElementById(place);
    const grid = element?.closest("[role=dialog]")?.querySelector(".editable-grid");
    return Boolean(element?.checkVisibility()) && (!grid || ballastProps(`${grid.id}-dialog`).opened);
  }

  function look() {
    for (const [place, { text, slot, since }] of watched) {
      if (!isInView(place)) show(slot, text);
      else if (Date.now() - since < TO_READ) continue;
      watched.delete(place);
    }
    if (watched.size) setTimeout(look, 100);
  }

  /* The text stands in the element `place`. If that goes before it can have been read, the corner repeats it. */
  function watch(text, place, slot) {
    watched.set(place, { text, slot, since: Date.now() });
    look();
  }

  window.ballastNotes = {
    /* Until the next edit. */
    say: (text) => show("remark", text),
    /* Until it is dismissed. */
    keep: (text, place) => watch(text, place, "kept-remark"),
    refuse: (text, place) => watch(text, place, "refusal"),
    withdraw: (place) => void watched.delete(place),
    /* Nothing is made from the study until the user has seen that an edit is not in it. */
    isRefusing: () => (look(), Boolean(ballastProps("refusal").children)),
  };
})();
