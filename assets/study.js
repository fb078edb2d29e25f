/* Every edit of the study passes through `edit`: new values by dotted path, where null removes a key
   and the empty path is the whole study. A button may be older than the last edit, so four forms are
   settled only when it is pressed: a path that ends in "?" is set only if it is not, one that ends in
   ".+" adds to a list, the value {copy_of: path} is whatever stands there, and {as_list: usual} turns a
   number into a list of it. */
(() => {
  const MOST_UNDOS = 100;
  const PAUSE = 600;
  const TICK = 300;
  const REBUILDING = 4000;
  const ticks = {};
  const past = [];
  const recalled = new Map(JSON.parse(sessionStorage.recalled ?? "[]"));

  const read = (id) => ballastProps(id)?.data;
  const set = (id, props) => window.dash_clientside.set_props(id, props);
  const skip = () => window.dash_clientside.no_update;
  const announce = (name, detail) => document.dispatchEvent(new CustomEvent(name, { detail }));
  const isGroup = (value) => value !== null && typeof value === "object";
  const valueAt = (study, path) => path.split(".").reduce((part, step) => part?.[step], study);

  function changed(part, [step, ...rest], value) {
    const copy = Array.isArray(part) ? [...part] : { ...(isGroup(part) ? part : {}) };
    if (rest.length) {
      if (value === null && !isGroup(copy[step])) return copy;
      copy[step] = changed(copy[step], rest, value);
    } else if (value !== null) copy[step] = value;
    else if (Array.isArray(copy)) copy.splice(Number(step), 1);
    else delete copy[step];
    return copy;
  }

  function withChange(study, [path, given]) {
    const value = typeof given?.copy_of === "string" ? (valueAt(study, given.copy_of) ?? null) : given;
    if (typeof given?.as_list === "number") return withChange(study, [path, [valueAt(study, path) ?? given.as_list].flat()]);
    if (path.endsWith("?")) return valueAt(study, path.slice(0, -1)) == null ? withChange(study, [path.slice(0, -1), value]) : study;
    if (path.endsWith(".+")) return withChange(study, [path.slice(0, -2), [...valueAt(study, path.slice(0, -2)), value]]);
    return path ? changed(study, path.split("."), value) : value;
  }

  const edited = (changes) => Object.entries(changes).reduce(withChange, read("study"));

  function show(study, rebuild) {
    // The store compares its data with what it saved, and never settles on a value that JSON drops.
    set("study", { data: JSON.parse(JSON.stringify(study)) });
    set("undo", { disabled: past.length === 0 });
    if (rebuild) {
      keepFocus();
      set("revision", { data: read("revision") + 1 });
    }
  }

  /* Controls that are being built come from the study as it was. */
  function isRebuilding() {
    const { stored, completed, ...underWay } = window.store.getState().callbacks;
    return Object.values(underWay).flat().some(({ callback }) => callback?.inputs.some(({ id }) => id === "revision"));
  }

  /* Edits in a row from one `source`, while it keeps the focus, are undone as one. */
  let lastSource = null;
  document.addEventListener("focusin", () => (lastSource = null));

  function edit(changes, rebuild, source) {
    const before = read("study");
    // The example's name would be wrong over other data, and the series and dates named elsewhere may not be there.
    if ("data" in changes) {
      const name = String(before.name).startsWith("Example:") ? { name: null } : {};
      changes = { ...changes, ...name, "backtest.benchmark": null, "backtest.start": null, "stress.shocks": null };
    }
    const after = edited(changes);
    if (JSON.stringify(after) !== JSON.stringify(before)) {
      if (!(source && source === lastSource) && past.push(before) > MOST_UNDOS) past.shift();
      lastSource = source;
      if ("" in changes) announce("study-replaced", { before, after });
    } else if (!rebuild) return skip();
    show(after, rebuild || isRebuilding());
    return skip();
  }

  /* Rebuilding the controls drops the keyboard's place, so return it to the same button or field. */
  function keepFocus() {
    const before = document.activeElement;
    if (!before?.closest(".panel")) return;
    const marker = before.closest(".field")?.querySelector(".field-hint[id]")?.id;
    const nameOf = (button) => button.ariaLabel ?? button.textContent;
    const observer = new MutationObserver(() => {
      if (document.activeElement !== document.body) return;
      const field = document.getElementById(marker)?.parentElement;
      const buttons = before.matches("button") ? [...(field ?? document).querySelectorAll(".panel button")] : [];
      const same = buttons.find((each) => nameOf(each) === nameOf(before));
      (same ?? field?.querySelector("input:checked") ?? field?.querySelector("input"))?.focus({ preventScroll: true });
    });
    observer.observe(document.body, { childList: true, subtree: true });
    setTimeout(() => observer.disconnect(), REBUILDING);
    // A click elsewhere leaves nothing in focus for a moment, and must not be taken for a rebuild.
    document.addEventListener("pointerdown", () => observer.disconnect(), { capture: true, once: true });
  }

  /* What is not a number goes to the server as typed, which then names the fault. */
  function number(typed, scale) {
    const isNumber = typed !== "" && typed !== null && Number.isFinite(Number(typed));
    return isNumber ? Number((Number(typed) / scale).toPrecision(12)) : (typed ?? "");
  }

  /* Leaving a choice and coming back finds its settings as they were. */
  function recall(changes) {
    const key = (path, value) => `${path} ${value?.kind ?? ""}`;
    for (const [path, value] of Object.entries(changes)) {
      const current = valueAt(read("study"), path);
      if (current !== undefined) recalled.set(key(path, current), current);
      if (value !== null) changes[path] = recalled.get(key(path, value)) ?? value;
    }
    try {
      sessionStorage.recalled = JSON.stringify([...recalled]);
    } catch {
      // Too large to outlast a reload, but still there until then.
    }
  }

  /* The field that owns a path is the one with the longest path that leads to it. */
  function owner(path, ids) {
    const paths = ids.map((id) => id.error);
    const steps = path.replace("group_floors", "group_caps").split("."); // One grid holds both.
    for (let length = steps.length; length > 0; length--) {
      const stem = steps.slice(0, length).join(".");
      const found = [`${stem}.assets`, stem].find((each) => paths.includes(each));
      if (found) return found;
    }
    return null;
  }

  /* The dates and the currency carry over from other data; what is said of its assets does not. */
  function useTickers(typed) {
    const tickers = [...new Set(typed.map((each) => each.replace(/["']/g, "").trim().toUpperCase()))].filter(Boolean);
    const data = read("study").data ?? {};
    if (Array.isArray(data.tickers)) {
      const isChosen = (name) => data.assets.includes(name) || !data.tickers.includes(name);
      const assets = Array.isArray(data.assets) ? tickers.filter(isChosen) : [];
      edit({ "data.tickers": tickers, "data.assets": assets.length ? assets : null }, true);
    } else {
      const { start, end, frequency, currency, rates, pairs, holdings } = data;
      edit({ data: { tickers, start, end, frequency, currency, rates, pairs, holdings } }, true);
    }
    return tickers;
  }

  /* Typing counts on leaving the field or on Enter, and for a finished number also after a pause. It is applied here,
     at once: through a callback it could land after the click that left the field, or never. */
  const asNumber = (text, id) => {
    const bare = text.replace(/[%,]/g, "").trim();
    return bare === "" && id.optional ? null : number(bare, id.scale);
  };
  const TYPED = {
    number: asNumber,
    beside: asNumber,
    text: (text) => text.trim() || null,
    prose: (text) => text,
    list: (text, id) => text.split(/[\s,;%]+/).filter(Boolean).map((entry) => number(entry, id.scale)),
  };
  let typing = null;

  function finishTyping() {
    if (!typing) return;
    const { box, id, pause } = typing;
    typing = null;
    clearTimeout(pause);
    edit({ [id.path]: TYPED[id.role](box.value, id) }, false, box);
  }

  function noteTyping({ target: box }) {
    const id = box.id?.startsWith("{") ? JSON.parse(box.id) : {};
    if (!(id.role in TYPED)) return;
    clearTimeout(typing?.pause);
    // Enter also tells the slider beside the number.
    const enter = () => box.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter", bubbles: true }));
    const enterIfFinished = () => /\d%?$/.test(box.value) && enter();
    typing = { box, id, pause: TYPED[id.role] === asNumber ? setTimeout(enterIfFinished, PAUSE) : null };
  }

  document.addEventListener("input", noteTyping);
  // A stray Escape must not throw away what has been typed.
  document.addEventListener("input", ({ target }) => target.id === "study-text" && set("study-editor", { closeOnEscape: false }));
  document.addEventListener("focusout", finishTyping);
  document.addEventListener("keydown", (event) => {
    if (event.key === "Enter") finishTyping();
    if (event.key === "ArrowUp" || event.key === "ArrowDown") noteTyping(event);
  });

  /* The tab's name is stored only between two loads, so a duplicated tab gets one of its own. */
  const tab = sessionStorage.tab ?? crypto.getRandomValues(new Uint32Array(4)).join("-");
  delete sessionStorage.tab;
  addEventListener("pagehide", () => (sessionStorage.tab = tab));

  /* The callback's outputs only make it run for new controls. Dash fails on writing to one that has just gone. */
  function write(ids, textOf) {
    for (const id of ids) {
      const props = ballastProps(id);
      if (props && (props.children ?? "") !== textOf(id)) set(id, { children: textOf(id) });
    }
    return ids.map(skip);
  }

  const wasTyped = () => {
    const { triggered } = window.dash_clientside.callback_context;
    return triggered.length === 1 && triggered[0].prop_id.endsWith(".value");
  };
  let lastOrigin = null;

  function editScenarios(change) {
    const { path } = read("scenario-request");
    edit({ [path]: change(structuredClone(valueAt(read("study"), path) ?? [])) }, true);
  }

  /* A scenario's followers keep to it when it is renamed. */
  function setCell(scenarios, { colId: column, data, value }) {
    const scenario = scenarios[data.place];
    const text = String(value ?? "").trim();
    if (column === "name") for (const each of scenarios) if (text && each.after === scenario.name) each.after = text;
    const isReturn = column.startsWith("returns ");
    const [owner, key] = isReturn ? [(scenario.returns ??= {}), column.slice(8)] : [scenario, column];
    if (text === "") delete owner[key];
    else owner[key] = isReturn || column === "probability" ? number(value, 100) : text;
    return scenarios;
  }

  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-changes], [data-editor], [data-scenarios], [data-sheet], [data-ticker]");
    const { changes, editor, scenarios, sheet, ticker } = button?.dataset ?? {};
    if (event.target.matches(".field-switch .field-label")) event.target.parentElement.querySelector("input").click();
    if (ticker) useTickers([...(read("study").data?.tickers ?? []), ticker]);
    if (changes) {
      const wanted = JSON.parse(changes);
      if (button.dataset.recall) recall(wanted);
      edit(wanted, true);
    }
    if (editor) set("asset-editor-request", { data: { ...JSON.parse(editor), at: Date.now() } });
    if (sheet) set("sheet-request", { data: { name: sheet, at: Date.now() } });
    if (scenarios) set("scenario-request", { data: { ...JSON.parse(scenarios), at: Date.now() } });
  });

  window.ballastDraft = { past, show, edit, edited }; // For studies.js, sliders.js and ahead.js.
  window.dash_clientside = window.dash_clientside || {};
  window.dash_clientside.ballast = {
    applyChanges: (changes) => void (changes && edit(changes, true)),
    undo() {
      if (!past.length) return;
      lastSource = null;
      announce("study-undone", past.at(-1));
      show(past.pop(), true);
    },
    tabName: () => tab,
    scheduleTick(next, id) {
      clearTimeout(ticks[id.job]);
      const tick = () => ballastProps(id) && set(id, { data: next });
      if (next) ticks[id.job] = setTimeout(tick, TICK);
      return skip();
    },
    studyName: (study) => String(study?.name ?? ""),
    markLinks(path) {
      // Dash's links take no ARIA attributes.
      for (const link of document.querySelectorAll(".nav-link")) link.ariaCurrent = link.pathname === path ? "page" : null;
      return window.dash_clientside.callback_context.outputs_list.map(({ id }) => (id.link === path ? "nav-link current" : "nav-link"));
    },

    switchChanged: (checked, id) => edit({ [id.path]: checked }),
    severalChanged: (values, id) => edit({ [id.path]: values }),
    colourChanged: (_, id) =>
      window.ballastSliders.moved(id, (typed) => {
        const colour = typed.replace(/^#(\w)(\w)(\w)$/, "#$1$1$2$2$3$3");
        return /^#[0-9a-f]{6}$/i.test(colour) ? { [id.path]: colour } : {};
      }),
    cautionMoved: (_, paths) =>
      window.ballastSliders.moved("caution-slider", (value) => Object.fromEntries(paths.map((path) => [path, path === paths.at(-1) ? value : null]))),
    choiceChanged(value) {
      if (!value) return skip();
      const choice = JSON.parse(value);
      // From one goal to another the portfolio stays. From no goal, the goal last used comes back.
      const hasGoal = Object.keys(choice.changes).some((path) => valueAt(read("study"), path) !== undefined);
      const kept = Object.entries(choice.keeps ?? {}).map(([path, figure]) => [
        path,
        read("figures")?.[figure] ?? choice.changes[path],
      ]);
      Object.assign(choice.changes, Object.fromEntries(kept));
      if (choice.recall) recall(choice.changes);
      if (hasGoal) Object.assign(choice.changes, Object.fromEntries(kept));
      return edit(choice.changes, true);
    },
    sliderChanged(value, typed, id) {
      const wasSlid = window.dash_clientside.callback_context.triggered_id.role === "slider";
      if (wasSlid) window.ballastSliders.moved(id, (slid) => ({ [id.path]: number(slid, id.scale) }));
      return wasSlid ? [skip(), value] : [typeof typed === "number" ? typed : skip(), skip()];
    },
    cellsChanged(cells) {
      const changes = {};
      for (const { colId: path, data, value } of cells ?? []) {
        const current = changes[path] ?? valueAt(read("study"), path);
        const others = Object.entries(isGroup(current) ? current : {}).filter(([name]) => name !== data.name);
        const entries = value === null || value === undefined ? others : [...others, [data.name, number(value, 100)]];
        changes[path] = entries.length ? Object.fromEntries(entries) : null;
      }
      if (cells?.length) edit(changes, true);
    },
    closeAssetEditor: (clicks) => void (clicks && set("asset-editor", { opened: false })),
    scenarioCellsChanged: (cells) => void (cells?.length && editScenarios((all) => cells.reduce(setCell, all))),
    scenarioCellClicked(cell) {
      if (cell?.colId === "remove" && cell.value) editScenarios((all) => all.toSpliced(Number(cell.rowId), 1));
    },
    addScenario(clicks) {
      const unused = (all, count) => (all.some((each) => each.name === `Scenario ${count}`) ? unused(all, count + 1) : count);
      if (clicks) editScenarios((all) => [...all, { name: `Scenario ${unused(all, all.length + 1)}`, probability: 0 }]);
    },
    closeScenarios: (clicks) => void (clicks && set("scenario-editor", { opened: false })),
    pointClicked(click) {
      const point = click?.points[0];
      // Dash leaves a heatmap's own data out of the click.
      const cells = () => ballastProps(window.dash_clientside.callback_context.triggered_id).figure.data[point.curveNumber].customdata;
      const changes = (point && "z" in point ? cells()?.[point.y][point.x] : point?.customdata)?.[0];
      if (typeof changes === "string") edit(JSON.parse(changes), true);
    },

    /* These controls stay on the page, so each both follows the study and edits it. */
    tickersChanged: (typed, study) => (wasTyped() ? useTickers(typed) : (study?.data?.tickers ?? [])),
    boundChanged(value, study) {
      const path = window.dash_clientside.callback_context.outputs_list.id.bound;
      if (!wasTyped()) return valueAt(study, path) ?? "";
      return edit({ [path]: value?.trim() || null });
    },
    assetsChosen(picked, study, listed) {
      if (wasTyped()) return [edit({ "data.assets": picked.length ? picked : null }), skip()];
      // The list drops any value that it does not offer, which would then be taken for the user's edit.
      const chosen = Array.isArray(study?.data?.assets) ? study.data.assets.map(String) : [];
      return [chosen, [...new Set([...(listed ?? []), ...chosen])]];
    },
    showOrigin(viewed, study) {
      const keys = window.dash_clientside.callback_context.outputs_list.slice(2).map(({ id }) => id.origin);
      const origin = keys.find((key) => study?.data?.[key]) ?? keys[0];
      const shown = viewed && origin === lastOrigin ? viewed : origin;
      lastOrigin = origin;
      return [shown, origin === "moments", ...keys.map((key) => key !== shown)];
    },
    assetEdited(cells, rows) {
      if (!cells?.length) return;
      if (cells[0].colId !== "used") {
        const stated = Object.fromEntries(cells.map(({ data, value }) => [data[0], value]));
        return void edit({ "data.currencies": { ...read("study").data.currencies, ...stated } });
      }
      const ticked = new Map([...rows, ...cells.map((cell) => cell.data)].map((row) => [row[0], row.used]));
      const assets = [...ticked.keys()].filter((name) => ticked.get(name));
      edit({ "data.assets": assets.length < ticked.size ? assets : null });
    },

    showHints: (hints, ids) => write(ids, (id) => hints?.[id.hint] ?? ""),
    showProblem(problem, ids) {
      const path = problem?.field ? owner(problem.field, ids) : null;
      return write(ids, (id) => (problem && (id.error === path || id.error === "*") ? problem.message : ""));
    },
  };
})();
