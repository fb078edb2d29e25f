/* The tie between this tab's draft and the saved version that it came from, and the Studies page's buttons. */
(() => {
  /* For each step of the undo history that left one study for another: the tie that the draft had. */
  const ties = new WeakMap();

  const read = (id) => ballastProps(id).data;
  const set = (id, props) => window.dash_clientside.set_props(id, props);
  const { same } = window.ballastChanges;
  const origin = () => read("saved-as")?.origin;

  /* The steps of the undo history since this study was opened. */
  function ownPast() {
    const { past } = window.ballastDraft;
    return past.slice(past.findLastIndex((study) => ties.has(study)) + 1);
  }

  /* A page falls back on its last result, which must never be another study's. */
  function dropResults() {
    set("last-good", { data: {} });
    const page = document.querySelector('.results[id$="-results"]')?.id.replace(/-results$/, "");
    if (page) set(page === "data" ? "shown-data" : `${page}-shown`, { data: {} });
  }

  function tieTo(tie) {
    set("saved-as", { data: tie });
    dropResults();
    window.ballastDraft.forget();
  }

  function open({ tie, goes }) {
    const { past, show } = window.ballastDraft;
    const before = { ...read("study") };
    ties.set(before, read("saved-as"));
    past.push(before);
    tieTo(tie);
    show(tie.settings, true);
    if (!goes || location.pathname !== "/studies") return;
    // Going back must not open a link again.
    history[location.search ? "replaceState" : "pushState"]({}, "", "/");
    dispatchEvent(new PopStateEvent("popstate"));
    scrollTo(0, 0);
  }

  function rename({ study_id, name }) {
    const tie = read("saved-as");
    if (tie.origin?.study_id !== study_id) return;
    for (const study of ownPast()) study.name = name;
    set("saved-as", { data: { origin: { ...tie.origin, name }, settings: { ...tie.settings, name } } });
    window.ballastDraft.show({ ...read("study"), name }, false);
  }

  function askName(dialog, name) {
    set(`${dialog}-name`, { value: String(name ?? ""), error: null });
    set(`${dialog}-dialog`, { opened: true });
  }

  async function copyLink({ study, version }) {
    const link = `${location.origin}/studies?open=${study}${version ? `&version=${version}` : ""}`;
    let opening = "Copied the link:";
    try {
      await navigator.clipboard.writeText(link);
    } catch {
      opening = "The browser would not copy the link. It is";
    }
    const props = { children: `${opening} ${link}`, className: "message message-done", role: "status" };
    set("studies-outcome", { children: { namespace: "dash_html_components", type: "Div", props } });
  }

  const IN_BROWSER = {
    link: copyLink,
    name: () => askName("save", read("study")?.name),
    rename({ study }, button) {
      set("renamed-study", { data: study });
      askName("rename", button.dataset.name);
    },
    compare({ study, version }) {
      set("compared-A", { value: `${study} ${version}` });
      document.getElementById("compare").scrollIntoView();
    },
  };

  document.addEventListener("click", ({ target }) => {
    const button = target.closest("[data-study], [data-dismiss]");
    if (button?.dataset.dismiss) set(button.dataset.dismiss, { children: null });
    if (!button?.dataset.study) return;
    const request = JSON.parse(button.dataset.study);
    if (request.action in IN_BROWSER) IN_BROWSER[request.action](request, button);
    else set("studies-request", { data: { ...request, at: Date.now() } });
  });

  document.addEventListener("animationend", ({ animationName }) => {
    if (animationName === "fading") set("save-note", { children: null });
  });

  /* Another study in this one's place, as after a reset, must not be saved as its next version. */
  document.addEventListener("study-replaced", ({ detail: { before, after } }) => {
    const snapshot = before.data?.snapshot;
    const isTied = origin() || read("saved-as").links;
    if (!isTied || after.name === before.name || (snapshot && after.data?.snapshot === snapshot)) return dropResults();
    ties.set(before, read("saved-as"));
    tieTo({});
  });

  document.addEventListener("study-undone", ({ detail: study }) => {
    if (!ties.has(study)) return;
    tieTo(ties.get(study));
    set("save-note", { children: null });
  });

  window.dash_clientside = window.dash_clientside || {};
  window.dash_clientside.studies = {
    /* The button is never disabled, or it would miss the click that ends an edit. */
    markSaved(study, tie) {
      if (!tie?.origin) return ["Save", "save", "Not saved"];
      const { number, latest } = tie.origin;
      if (!same(study, tie.settings)) return ["Save", "save unsaved", "Unsaved changes"];
      return ["Saved", "save saved", `Version ${number}${number < latest ? ` of ${latest}` : ""}`];
    },
    save() {
      if (!origin()) IN_BROWSER.name();
      else if (!same(read("study"), read("saved-as").settings)) set("save-request", { data: Date.now() });
    },

    /* A link that is made before its study is first saved becomes that study's then. */
    linkMade({ link, is_loose: isLoose }) {
      if (isLoose && !origin()) set("saved-as", { data: { links: [...(read("saved-as").links ?? []), link] } });
    },

    /* The draft takes the name and the data that were saved, and keeps any edit made in the meantime. */
    saved({ tie, sent, before }) {
      if (!same(before ?? null, origin() ?? null)) return;
      const { name, data } = tie.settings;
      for (const study of ownPast()) {
        if (study.name === sent.name) study.name = name;
        if (data.snapshot && study.data && !study.data.snapshot) study.data = { ...study.data, snapshot: data.snapshot };
      }
      const now = read("study");
      set("saved-as", { data: tie });
      window.ballastDraft.show({ ...now, name, data: same(now.data, sent.data) ? data : now.data }, true);
      if (document.getElementById("studies-list")) set("studies-chosen", { data: { study: tie.origin.study_id, at: Date.now() } });
    },
    open(request) {
      if (request.renamed) return rename(request.renamed);
      const isClean = same(read("study"), read("saved-as").settings);
      const isWanted = !request.follows || (isClean && origin()?.study_id === request.tie.origin.study_id);
      if (isWanted) window.ballastQueue.inTurn(() => open(request));
    },

    /* Once for each version, and again when Portfolio has solved it, which a slow model waits for. */
    askCheck(tie, good, asked) {
      if (!tie?.origin) return asked ? null : window.dash_clientside.no_update;
      const { study_id, number } = tie.origin;
      const isSolved = good?.page === "solve" && same(good.study, tie.settings);
      const isAsked = asked?.study_id === study_id && asked.number === number && (asked.isSolved || !isSolved);
      return isAsked ? window.dash_clientside.no_update : { study_id, number, isSolved };
    },
  };
})();
