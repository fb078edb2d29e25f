/* Universe's lists of tickers and assets, and its dates. They stay on the page, so each both follows the study and
   edits it. An edit is the difference from what the control showed, so that it cannot undo another. */
(() => {
  const { valueAt, same } = window.ballastChanges;
  const set = (id, props) => window.dash_clientside.set_props(id, props);
  const edit = (...given) => window.ballastDraft.edit(...given);
  const listAt = (study, path) => (Array.isArray(valueAt(study, path)) ? valueAt(study, path).map(String) : []);
  const shown = { tickers: [], "chosen-assets": [] };
  let lastOrigin = null;

  function difference(id, now) {
    const [added, removed] = [now.filter((each) => !shown[id].includes(each)), shown[id].filter((each) => !now.includes(each))];
    shown[id] = now;
    return { added, removed, isNone: !added.length && !removed.length };
  }

  const changedList = (list, { added, removed }) => [...new Set([...list.filter((each) => !removed.includes(each)), ...added])];

  function follow(id, list) {
    shown[id] = list;
    if (!same(list, ballastProps(id).value)) set(id, { value: list });
  }

  /* The dates and the currency carry over from other data; what is said of its assets does not. */
  function withTickers(study, change) {
    const data = study.data ?? {};
    const tickers = changedList(listAt(study, "data.tickers"), change);
    if (!Array.isArray(data.tickers)) {
      const { start, end, frequency, currency, rates, pairs, holdings } = data;
      return { data: { tickers, start, end, frequency, currency, rates, pairs, holdings } };
    }
    const isChosen = (name) => data.assets.includes(name) || !data.tickers.includes(name);
    const assets = Array.isArray(data.assets) ? tickers.filter(isChosen) : [];
    return { "data.tickers": tickers, "data.assets": assets.length ? assets : null };
  }

  /* What cannot be a ticker is left out and named, so that the others load. */
  function tickersTyped(typed) {
    const form = new RegExp(`^(?:${document.getElementById("ticker-refusal").dataset.form})$`);
    const names = [...new Set(typed.map((each) => each.replace(/["']/g, "").trim().toUpperCase()))].filter(Boolean);
    const [tickers, others] = [names.filter((each) => form.test(each)), names.filter((each) => !form.test(each) && !shown.tickers.includes(each))];
    if (same(typed, shown.tickers)) return;
    const change = difference("tickers", tickers);
    const refusal = `${others.map((each) => `“${each}”`).join(", ")} cannot be a ticker, and was left out. Tickers look like AAPL, BRK-B, SAP.DE or ^GSPC.`;
    set("ticker-refusal", { children: others.length ? refusal : null });
    if (!same(typed, tickers)) set("tickers", { value: tickers });
    if (!change.isNone) edit((study) => withTickers(study, change), true);
  }

  function assetsChosen(picked) {
    const change = difference("chosen-assets", picked);
    const assets = (study) => changedList(listAt(study, "data.assets"), change);
    if (!change.isNone) edit((study) => ({ "data.assets": assets(study).length ? assets(study) : null }));
  }

  /* Ticks and currencies, from the table of assets. */
  function assetsEdited(cells) {
    const every = ballastProps("listed-assets").data;
    const ticks = new Map(cells.filter(({ column }) => column === "used").map(({ place, value }) => [place, value]));
    const stated = cells.filter(({ column, value }) => column !== "used" && value).map(({ place, value }) => [place, value]);
    edit((study) => {
      const assets = every.filter((name) => ticks.get(name) ?? study.data.assets?.includes(name) ?? true);
      return {
        ...(ticks.size && { "data.assets": assets.length < every.length ? assets : null }),
        ...(stated.length && { "data.currencies": { ...study.data.currencies, ...Object.fromEntries(stated) } }),
      };
    });
  }

  document.addEventListener("click", ({ target }) => {
    const ticker = target.closest("[data-ticker]")?.dataset.ticker;
    if (ticker) edit((study) => withTickers(study, { added: [ticker], removed: [] }), true);
  });

  function followStudy(listed, dates) {
    if (!ballastProps("chosen-assets")) return;
    const study = ballastProps("study").data;
    const chosen = listAt(study, "data.assets");
    // The list drops any value that it does not offer.
    const data = [...new Set([...(listed ?? []), ...chosen])];
    if (!same(data, ballastProps("chosen-assets").data)) set("chosen-assets", { data, value: chosen });
    follow("tickers", listAt(study, "data.tickers"));
    follow("chosen-assets", chosen);
    for (const id of dates) {
      const value = String(valueAt(study, id.path) ?? "");
      if (ballastProps(id).value !== value) set(id, { value });
    }
  }

  window.ballastUniverse = { assetsEdited };
  Object.assign(window.dash_clientside.edits, { tickersTyped, assetsChosen });
  window.dash_clientside.universe = {
    follow: (_, listed, ...dates) => (window.ballastQueue.afterEdits(() => followStudy(listed, dates)), window.dash_clientside.no_update),
    showOrigin(viewed, study) {
      const keys = window.dash_clientside.callback_context.outputs_list.slice(2).map(({ id }) => id.origin);
      const origin = keys.find((key) => study?.data?.[key]) ?? keys[0];
      const showing = viewed && origin === lastOrigin ? viewed : origin;
      lastOrigin = origin;
      return [showing, origin === "moments", ...keys.map((key) => key !== showing)];
    },
  };
})();
