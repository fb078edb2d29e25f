/* The controls that tell of their changes through Dash. The queue knows them by the namespace "edits". */
(() => {
  const { valueAt } = window.ballastChanges;
  const { read: numberIn, written, rounded } = window.ballastNumbers;
  const set = (id, props) => window.dash_clientside.set_props(id, props);
  const skip = () => window.dash_clientside.no_update;
  const edit = (...given) => window.ballastDraft.edit(...given);

  /* The portfolio that a new goal keeps is the one for the last edit, which may still be on its way. */
  const isSolving = () => window.ballastQueue.isCalling(({ output }) => output.startsWith("..solve-shown.data"));

  /* From one goal to another the portfolio stays. From no goal, the goal last used comes back. */
  function withGoalKept({ changes, keeps }, study) {
    const figures = ballastProps("figures")?.data;
    const kept = Object.fromEntries(Object.entries(keeps).map(([path, figure]) => [path, figures?.[figure] ?? changes[path]]));
    const hasGoal = Object.keys(changes).some((path) => valueAt(study, path) !== undefined);
    return { ...window.ballastDraft.recall({ ...changes, ...kept }), ...(hasGoal && kept) };
  }

  window.dash_clientside = window.dash_clientside || {};
  window.dash_clientside.edits = {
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
      if (choice.edit) return window.ballastDraft.request(choice.edit);
      if (!choice.keeps) return window.ballastDraft.choose(choice);
      const change = () => window.ballastDraft.apply(withGoalKept(choice, ballastProps("study").data), true);
      window.ballastQueue.inTurn(() => (isSolving() ? window.ballastQueue.calm(isSolving).then(change) : change()));
      return skip();
    },
    sliderChanged(value, typed, id) {
      const number = numberIn(typed, false);
      if (window.dash_clientside.callback_context.triggered_id.role !== "slider") return [Number.isFinite(number) ? number : skip(), skip()];
      window.ballastSliders.moved(id, (slid) => ({ [id.path]: rounded(slid / id.scale) }));
      return [skip(), written(value, false)];
    },
    pointClicked(click, shown) {
      const point = click?.points[0];
      // Dash leaves a heatmap's own data out of the click.
      const cells = () => ballastProps(window.dash_clientside.callback_context.triggered_id).figure.data[point.curveNumber].customdata;
      const changes = (point && "z" in point ? cells()?.[point.y][point.x] : point?.customdata)?.[0];
      if (typeof changes === "string") window.ballastDraft.takePoint(JSON.parse(changes), shown?.study ?? shown);
    },
    wanted: ({ name }) => void window.ballastDraft.request({ name }),

    /* Clearing `contents` frees the browser's copy, and lets the same file be chosen again. */
    uploaded(contents, names, id) {
      if (!contents) return skip();
      const wanted = JSON.parse(document.querySelector(`[data-upload="${id.upload}"]`).dataset.edit);
      const files = [contents].flat().map((content, place) => [[names].flat()[place], content]);
      set({ ...id, part: "outcome" }, { children: null });
      window.ballastDraft.request({ ...wanted, arguments: [files, ...wanted.arguments] });
      return null;
    },
  };
})();
