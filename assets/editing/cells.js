/* The grids in which settings are typed. A cell shows what was typed at once, and enters the queue. The server's reply
   has the rows as the study now has them; cells that are still on their way, or under the cursor, are left as typed. */
(() => {
  const ROW_HEIGHT = 30;
  const grids = new Map();
  const { read: numberIn } = window.ballastNumbers;
  const set = (id, props) => window.dash_clientside.set_props(id, props);
  const study = () => JSON.stringify(ballastProps("study").data);
  let rowsMade = 0;

  const blank = (subject) => ({ subject, rows: [], unsent: [], spares: [], study: null });
  const gridOf = (id) => grids.get(id) ?? grids.set(id, blank(null)).get(id);

  function withCells(rows, cells) {
    const byPlace = new Map(rows.map((row) => [row.place, { ...row }]));
    for (const { place, column, value } of cells) {
      if (!byPlace.has(place)) byPlace.set(place, { place });
      if (column === "remove") byPlace.delete(place);
      else if (column) byPlace.get(place)[column] = value;
    }
    return [...byPlace.values()];
  }

  const newPlace = () => `new ${++rowsMade}`;
  const isEmpty = ({ place, ...cells }) => Object.values(cells).every((each) => (each ?? "") === "");

  /* The empty rows at the end are the browser's own until one is typed in, so Enter always has a row to go to. */
  function withSpares(grid, rows) {
    const empty = rows.length - 1 - rows.findLastIndex((row) => !isEmpty(row));
    while (empty + grid.spares.length < (grid.spare ?? 0)) grid.spares.push(newPlace());
    return [...rows, ...grid.spares.map((place) => ({ place }))];
  }

  function draw(id) {
    const grid = gridOf(id);
    const { rows, unsent, columns, height } = grid;
    const props = ballastProps(id);
    if (!props || !columns) return;
    const rowData = withSpares(grid, withCells(rows, unsent.flat()));
    const style = { height: height.around + ROW_HEIGHT * Math.min(Math.max(rowData.length, height.least), height.most) };
    set(id, { rowData, style, ...(JSON.stringify(columns) !== JSON.stringify(props.columnDefs) && { columnDefs: columns }) });
  }

  function refuse(id, text) {
    const place = `${id}-refusal`;
    gridOf(id).refusal = text;
    if (ballastProps(place)) set(place, { children: text });
    if (text) window.ballastNotes.refuse(text, place);
  }

  /* From a step of the queue. With no cells, it only fetches the rows. */
  async function exchange(id, cells) {
    const grid = gridOf(id);
    const columns = (grid.columns ?? []).map(({ field }) => field);
    const entry = { subject: grid.subject, columns, rows: grid.rows, cells, is_outdated: grid.study !== study() };
    const reply = await window.ballastDraft.applyOnServer(id, [entry]);
    const { refusal, ...filling } = reply?.grid ?? { refusal: "That did not reach the study. The cells are as they were." };
    Object.assign(grid, filling, { unsent: grid.unsent.filter((each) => each !== cells), study: study() });
    // A sheet's later edit carries all its rows, and so settles an earlier refusal.
    const isSettled = entry.is_outdated || (grid.spare && reply?.changes);
    if (isSettled && !refusal) window.ballastNotes.withdraw(`${id}-refusal`);
    if (refusal || isSettled) refuse(id, refusal);
    draw(id);
  }

  function send(id, given) {
    refuse(id, "");
    if (id === "assets") return window.ballastUniverse.assetsEdited(given);
    const grid = gridOf(id);
    const isInSpare = given.some(({ place }) => grid.spares.includes(place));
    const cells = [...(isInSpare ? grid.spares.splice(0) : []).map((place) => ({ place, column: null, value: null })), ...given];
    grid.unsent.push(cells);
    window.ballastQueue.inTurn(() => exchange(id, cells));
    queueMicrotask(() => draw(id));
  }

  /* AG Grid calls this as the cell is left, before the click or the key that left it can do anything else. */
  function setCell({ api, context, node, colDef, data, newValue }) {
    if ((data[colDef.field] ?? "") === (newValue ?? "")) return false;
    data[colDef.field] = newValue;
    send(context.grid, [{ place: node.id, column: colDef.field, value: newValue ?? null }]);
    api.refreshCells({ rowNodes: [node], columns: [colDef.field], force: true });
    return false; // Or Dash would copy the rows back into the grid, over the next cell's typing.
  }

  function open({ grid: id, subject }) {
    window.ballastQueue.inTurn(async () => {
      grids.set(id, blank(subject));
      set(`${id}-subject`, { data: subject });
      await exchange(id, []);
      set(`${id}-dialog`, { opened: true });
    });
  }

  const linesOf = (id) => ballastProps(id).dashGridOptions.context.lines;

  /* Lines that were typed under the grid count too. If they cannot be read, the dialog stays to say why. */
  function close(id) {
    const lines = linesOf(id);
    const text = document.getElementById(lines)?.value.trim();
    const shut = () => set(`${id}-dialog`, { opened: false });
    if (!text) return shut();
    window.ballastQueue.inTurn(() => window.ballastDraft.applyOnServer(lines, [text, gridOf(id).subject]).then((reply) => reply?.changes && shut()));
  }

  document.addEventListener("click", ({ target }) => {
    const { opensGrid, closesGrid, addsRow } = target.closest("[data-opens-grid], [data-closes-grid], [data-adds-row]")?.dataset ?? {};
    if (opensGrid) open(JSON.parse(opensGrid));
    if (closesGrid) close(closesGrid);
    if (addsRow) send(addsRow, [{ place: newPlace(), column: null, value: null }]);
  });

  /* The first half of a double click takes its row away, and the second would take the next. */
  document.addEventListener("click", ({ target, detail }) => {
    const cell = target.closest(".ag-cell.removing");
    if (!cell?.textContent || detail > 1) return;
    const { id } = cell.closest(".editable-grid");
    send(id, [{ place: cell.closest(".ag-row").getAttribute("row-id"), column: "remove", value: null }]);
  });

  /* A cell keeps its figure until another is typed, and Enter or Tab says what is wrong. */
  function checkTyped(event) {
    const cell = event.target.matches?.("input") && event.target.closest(".ag-cell.numeric");
    if (!cell) return;
    event.target.setCustomValidity(Number.isNaN(numberIn(event.target.value, cell.matches(".amount"))) ? "Type a number, such as 12.5." : "");
    if (["Enter", "Tab"].includes(event.key) && !event.target.reportValidity()) {
      event.preventDefault();
      event.stopPropagation();
    }
  }
  for (const name of ["input", "keydown"]) document.addEventListener(name, checkTyped, true);

  /* After Tab, AG Grid selects the next cell's text twice. The second time may follow its first key, which would be lost. */
  document.addEventListener("input", ({ target }) => target.closest?.(".editable-grid .ag-cell") && (target.select = () => {}));

  function typedNumber({ newValue, oldValue, context }, isAmount) {
    const found = numberIn(newValue, isAmount);
    if (Number.isNaN(found)) refuse(context.grid, `“${newValue}” is not a number. The cell is as it was.`);
    return Number.isNaN(found) ? oldValue : found;
  }

  /* After an edit from elsewhere, such as Undo or an error's way out. */
  function refill(id) {
    const isDrawn = () => gridOf(id).study === study() && ballastProps(id)?.rowData;
    window.ballastQueue.inTurn(() => isDrawn() || exchange(id, []));
  }

  document.addEventListener("study-shown", () => {
    for (const id of grids.keys()) if (ballastProps(`${id}-dialog`)?.opened) queueMicrotask(() => refill(id));
  });

  /* Whatever was typed in a dialog and is not in the study must be told as it closes. */
  function checkClosed(id) {
    const grid = gridOf(id);
    const lines = linesOf(id) && ballastProps(linesOf(id)).value?.trim();
    const left = grid.refusal || grid.unfinished || (lines && "The lines under the table were not used. They are still there.");
    if (left) window.ballastNotes.refuse(left, `${id}-refusal`);
    Object.assign(grid, { refusal: "", unfinished: "" });
  }

  /* Going back leaves the page under the user's hands. */
  addEventListener("popstate", () => {
    document.activeElement.blur();
    for (const id of grids.keys()) if (ballastProps(`${id}-dialog`)?.opened) set(`${id}-dialog`, { opened: false });
  });

  window.ballastCells = { send, refuse, newPlace, grows: (id) => Boolean(grids.get(id)?.grows) };
  window.dashAgGridFunctions = Object.assign(window.dashAgGridFunctions ?? {}, { setCell, typedNumber });
  window.dash_clientside = window.dash_clientside || {};
  window.dash_clientside.cells = {
    closed: (isOpen, id) => void (isOpen || window.ballastQueue.inTurn(() => checkClosed(id))),
    followTyped(draft, id) {
      if (draft?.data?.moments) refill(id);
      return !draft?.data?.moments;
    },
  };
})();
