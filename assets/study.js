/* The tab's study. Every edit passes through here, in its turn, and can be undone. */
(() => {
  const MOST_UNDOS = 100;
  const TICK = 300;
  const OUTDATED = "That button was for the study as it was before your last edit, so it changed nothing. Press it again if you still want it.";
  const STALE_CHART = "That chart was for your earlier settings, so the click changed nothing.";
  const ticks = {};
  const past = [];
  const recalled = new Map(JSON.parse(sessionStorage.recalled ?? "[]"));
  const { valueAt, rebased, same } = window.ballastChanges;
  const { inTurn, send, calm, isIdle, isCalling } = window.ballastQueue;

  const read = (id) => ballastProps(id)?.data;
  const set = (id, props) => window.dash_clientside.set_props(id, props);
  const skip = () => window.dash_clientside.no_update;
  const announce = (name, detail) => document.dispatchEvent(new CustomEvent(name, { detail }));
  const edited = (changes) => window.ballastChanges.edited(read("study"), changes, read("plan-kinds"));

  function show(study, rebuild) {
    const before = read("study");
    // The store compares its data with what it saved, and never settles on a value that JSON drops.
    set("study", { data: JSON.parse(JSON.stringify(study)) });
    set("undo", { disabled: past.length === 0 });
    if (rebuild) set("revision", { data: read("revision") + 1 });
    announce("study-shown", { before, study, rebuild });
  }

  /* Controls that are being built come from the study as it was. */
  const isRebuilding = () => isCalling(({ inputs }) => inputs.some(({ id }) => id === "revision"));

  /* Edits in a row from one `source`, while the user stays in it, are undone as one. */
  let lastSource = null;
  document.addEventListener("focusin", () => window.ballastFocus.isReturning() || (lastSource = null));

  /* From a step of the queue. */
  function apply(changes, rebuild, source) {
    const [before, after] = [read("study"), edited(changes)];
    if ("" in changes || "data" in changes) forget();
    if (JSON.stringify(after) !== JSON.stringify(before)) {
      if (!(source && source === lastSource) && past.push(before) > MOST_UNDOS) past.shift();
      lastSource = source;
      window.ballastNotes.say(null);
      if ("" in changes) announce("study-replaced", { before, after });
      // A plan that gives way to one of another kind is found again as it was.
      if (before.plan?.model && !after.plan?.model && !("" in changes)) remember("model", before.plan.model);
    } else if (!rebuild) return;
    show(after, rebuild || isRebuilding());
  }

  /* `changes` may be a function of the study, for an edit that depends on it. */
  function edit(changes, rebuild, source) {
    inTurn((isLate) => apply(typeof changes === "function" ? changes(read("study")) : changes, rebuild || isLate, source));
    return skip();
  }

  /* From a step of the queue: an edit that the server works out. */
  async function applyOnServer(name, given, recalls) {
    const reply = await send(name, given);
    if (reply?.changes) apply(recalls ? recall(reply.changes) : reply.changes, true);
    if (reply?.refusal) window.ballastNotes.refuse(reply.refusal.text, reply.refusal.place);
    return reply;
  }

  /* Its `boxes` are read now, and its `stores` in its turn. */
  function request({ name, arguments: given = [], boxes = [], stores = [], recalls }) {
    const typed = boxes.map((id) => document.getElementById(id)?.value ?? "");
    inTurn(() => applyOnServer(name, [...given, ...typed, ...stores.map((id) => read(id) ?? null)], recalls));
    return skip();
  }

  /* A point of a chart holds only for the study that is `shown`, whatever the point's own settings are now. */
  function takePoint(changes, shown) {
    inTurn(() => {
      const meant = window.ballastChanges.edited(shown, changes, read("plan-kinds"));
      if (same(meant, edited(changes))) apply(changes, true);
      else window.ballastNotes.say(STALE_CHART);
    });
  }

  /* What a button or an entry of a list asks for. */
  function choose({ changes, drawn = {}, recall: recalls }) {
    inTurn(() => {
      const study = read("study");
      const wanted = rebased(recalls ? recall(changes) : changes, drawn, study);
      if (!wanted) return void (window.ballastNotes.say(OUTDATED), show(study, true));
      // Only the server can tell what a file's other reading leaves of the repairs and the choice of assets.
      if (Object.keys(wanted).some((path) => path.startsWith("data.uploads"))) return applyOnServer("reread", [wanted]);
      apply(wanted, true);
    });
    return skip();
  }

  /* Leaving a choice and coming back finds its settings as they were, wherever the study keeps its plan. */
  const keyOf = (path, value) => `${path.replace(/^plan\.model/, "model")} ${value?.kind ?? ""}`;

  function remember(path, value) {
    recalled.set(keyOf(path, value), value);
    try {
      sessionStorage.recalled = JSON.stringify([...recalled]);
    } catch {
      // Too large to outlast a reload, but still there until then.
    }
  }

  function recall(changes) {
    const study = read("study");
    const entries = Object.entries(changes).map(([path, value]) => {
      if (valueAt(study, path) !== undefined) remember(path, valueAt(study, path));
      const kept = path === "model" ? [study.plan?.model, study.plan?.replaced].find((each) => each?.kind === value?.kind) : null;
      return [path, value === null ? null : (kept ?? recalled.get(keyOf(path, value)) ?? value)];
    });
    return Object.fromEntries(entries);
  }

  /* Choices remembered for one study, or for its data, are not another's. */
  function forget() {
    recalled.clear();
    delete sessionStorage.recalled;
  }

  function undo() {
    if (!past.length) return;
    lastSource = null;
    announce("study-undone", past.at(-1));
    show(past.pop(), true);
  }

  /* The entries of a list are about to be numbered anew, so until they are drawn again their settings would miss. */
  async function closeMovingFields(changes) {
    const lists = Object.entries(changes).flatMap(([path, value]) => (value === null && path.match(/^(.*\.)\d+$/)?.[1]) || []);
    const stems = changes.model?.copy_of === "plan.replaced" ? ["model."] : lists;
    const controls = [...document.querySelectorAll('.panel [id*=\'"role"\']')];
    const moving = controls.filter(({ id }) => stems.some((stem) => JSON.parse(id).path.startsWith(stem)));
    const fields = moving.map((each) => each.closest(".compared .field") ?? each);
    for (const each of fields) each.inert = true;
    if (fields.length) await calm(() => !isIdle() || isRebuilding());
    for (const each of fields) each.inert = false;
  }

  document.addEventListener("click", ({ target }) => {
    if (target.matches(".field-switch .field-label")) target.parentElement.querySelector("input").click();
    if (target.closest("#undo")) window.ballastQueue.afterEdits(undo);
    const { changes, drawn, edit: wanted } = target.closest("[data-changes], button[data-edit]")?.dataset ?? {};
    if (wanted) request(JSON.parse(wanted));
    if (!changes) return;
    closeMovingFields(JSON.parse(changes));
    choose({ changes: JSON.parse(changes), drawn: JSON.parse(drawn ?? "{}") });
  });

  /* The tab's name is stored only between two loads, so a duplicated tab gets one of its own. */
  const tab = sessionStorage.tab ?? crypto.getRandomValues(new Uint32Array(4)).join("-");
  delete sessionStorage.tab;
  addEventListener("pagehide", () => (sessionStorage.tab = tab));

  /* What is being typed outlasts a reload. The store itself would write it too late. */
  addEventListener("beforeunload", (event) => {
    if (window.ballastTyping.finish()) sessionStorage.study = JSON.stringify(read("study"));
    if (!isIdle()) event.preventDefault();
  });

  /* The callback's outputs only make it run for new controls. Dash fails on writing to one that has just gone. */
  function write(ids, textOf) {
    for (const id of ids) {
      const props = ballastProps(id);
      if (props && (props.children ?? "") !== textOf(id)) set(id, { children: textOf(id) });
    }
    return ids.map(skip);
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

  window.ballastDraft = { past, show, edit, edited, apply, applyOnServer, request, takePoint, choose, recall, forget };
  window.dash_clientside.ballast = {
    tabName: () => tab,
    scheduleTick(next, id) {
      clearTimeout(ticks[id.job]);
      // A poll brings a new detail, which would overtake the one that is still being drawn.
      const isDetail = (input) => input.id.job === id.job && input.id.part === "detail";
      function tick() {
        if (isCalling(({ inputs }) => inputs.some(isDetail))) ticks[id.job] = setTimeout(tick, TICK);
        else if (ballastProps(id)) set(id, { data: next });
      }
      if (next) ticks[id.job] = setTimeout(tick, TICK);
      return skip();
    },
    studyName: (study) => String(study?.name ?? ""),
    markLinks(path) {
      // Dash's links take no ARIA attributes.
      for (const link of document.querySelectorAll(".nav-link")) link.ariaCurrent = link.pathname === path ? "page" : null;
      return window.dash_clientside.callback_context.outputs_list.map(({ id }) => (id.link === path ? "nav-link current" : "nav-link"));
    },
    showHints: (hints, ids) => write(ids, (id) => hints?.[id.hint] ?? ""),
    showProblem(problem, ids) {
      const path = problem?.field ? owner(problem.field, ids) : null;
      return write(ids, (id) => (problem && (id.error === path || id.error === "*") ? problem.message : ""));
    },
  };
})();
