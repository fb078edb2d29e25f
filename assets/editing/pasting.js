/* A block of cells from a spreadsheet fills a grid from the cell in focus, whole or not at all. */
(() => {
  const { read: numberIn } = window.ballastNumbers;
  const YES = ["true", "yes", "y", "x", "1"];
  const NO = ["false", "no", "n", "", "0"];
  class Refusal extends Error {}

  function blockIn(text) {
    const unquoted = (cell) => cell.trim().replace(/^"(.*)"$/, (_, inner) => inner.replaceAll('""', '"'));
    return text.replace(/(\r?\n|\r)$/, "").split(/\r?\n|\r/).map((line) => line.split("\t").map(unquoted));
  }

  const isNumeric = (column) => column.cellClass?.includes("numeric");
  const alike = (one, other) => String(one ?? "").toLowerCase() === String(other ?? "").toLowerCase();

  /* The value, or NaN, and what the column takes. */
  function reading(column, text) {
    const [options, word] = [column.cellEditorParams?.values, text.toLowerCase()];
    if (isNumeric(column)) return [numberIn(text, column.cellClass.includes("amount")), "a number"];
    if (column.cellDataType === "boolean") return [YES.includes(word) || (NO.includes(word) ? false : NaN), "yes or no"];
    if (!options || !text) return [text || null];
    return [options.find((each) => each === text) ?? options.find((each) => alike(each, text)) ?? NaN, "one of the choices"];
  }

  function valueFor(column, text) {
    const [value, kind] = reading(column, text);
    if (Number.isNaN(value)) throw new Refusal(`“${text}” is not ${kind}, as “${column.headerName}” must be.`);
    return value;
  }

  /* Lines that begin with the names of rows go to those rows, in whatever order they come. */
  function byName(block, rows, names) {
    if (!names || names.editable || block.some((line) => line.length < 2)) return null;
    const find = ([name]) => rows.find((row) => row.data[names.field] === name) ?? rows.find((row) => alike(row.data[names.field], name));
    const found = block.map(find);
    const stranger = block.find((_, place) => !found[place]);
    if (stranger && found.some(Boolean)) throw new Refusal(`There is no row named “${stranger[0]}”.`);
    return stranger ? null : found;
  }

  function rowsFrom(rows, first, count, id) {
    const lacking = first + count - rows.length;
    if (lacking > 0 && !window.ballastCells.grows(id)) throw new Refusal(`The block has ${count} rows, and there are only ${rows.length - first} from here down.`);
    return [...rows.slice(first, first + count), ...Array.from({ length: lacking }, () => ({ id: window.ballastCells.newPlace(), isNew: true }))];
  }

  /* A first line that repeats the headings of the columns of figures is no row. */
  function withoutHeadings(block, columns) {
    const figures = block[0].map((text, place) => [text, columns[place]]).filter(([, column]) => column && isNumeric(column));
    const isHeadings = figures.length > 0 && figures.every(([text, column]) => alike(text, column.headerName));
    return block.length > 1 && isHeadings ? block.slice(1) : block;
  }

  function cellsOf(pasted, api, { grid: id, isSquare }) {
    const { rowIndex, column: focused } = api.getFocusedCell();
    const rows = Array.from({ length: api.getDisplayedRowCount() }, (_, place) => api.getDisplayedRowAtIndex(place));
    const every = api.getAllDisplayedColumns().map((each) => each.getColDef());
    const fromHere = every.slice(every.indexOf(focused.getColDef()));
    const block = withoutHeadings(pasted, fromHere);
    const named = byName(block, rows, every.find((each) => ["name", "0"].includes(each.field) && !isNumeric(each)));
    const targets = named ?? rowsFrom(rows, rowIndex, block.length, id);
    const added = targets.filter((row) => row.isNew);
    // A new asset's correlations get their column with it.
    const more = isSquare ? added.map((row) => ({ ...every.at(-1), field: row.id, headerName: "Correlation" })) : [];
    const columns = [...fromHere, ...more].filter((each) => !named || each.editable);
    const lines = named ? block.map((line) => line.slice(1)) : block;
    const cells = lines.flatMap((line, place) => line.map((text, step) => cellOf(targets[place], columns[step], text)));
    return [...added.map((row) => ({ place: row.id, column: null, value: null })), ...cells.filter(Boolean)];
  }

  function cellOf(row, column, text) {
    if (column?.editable) return { place: row.id, column: column.field, value: valueFor(column, text) };
    if (!text || alike(row.data?.[column?.field], text)) return null;
    throw new Refusal(column ? `“${text}” would land in “${column.headerName}”, which cannot be edited.` : "The block is wider than the grid is from here.");
  }

  function paste(event) {
    const frame = document.activeElement.closest(".editable-grid");
    const block = blockIn(event.clipboardData.getData("text/plain"));
    const isTyping = document.activeElement.matches("input[type=text]");
    if (!frame || (isTyping && block.length === 1 && block[0].length === 1)) return;
    event.preventDefault();
    const api = window.dash_ag_grid.getApi(frame.id.startsWith("{") ? JSON.parse(frame.id) : frame.id);
    const context = api.getGridOption("context");
    if (!api.getFocusedCell()) return;
    api.stopEditing(true);
    try {
      window.ballastCells.send(context.grid, cellsOf(block, api, context));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      window.ballastCells.refuse(context.grid, `${error.message} Nothing was pasted.`);
    }
  }
  document.addEventListener("paste", paste, true);
})();
