/* The functions that AG Grid's options may name. */
(() => {
  const formatted = (value, options) =>
    typeof value === "number"
      ? value.toLocaleString("en-US", { signDisplay: "negative", ...options }).replace("-", "−")
      : (value ?? "");
  const digits = (count) => ({ minimumFractionDigits: count, maximumFractionDigits: count });

  /* Null for nothing, and NaN for what is no number. A comma is a decimal mark, unless it parts the thousands of an amount. */
  function numberIn(typed, isAmount) {
    const bare = String(typed ?? "").replace(/\s|%\s*$/g, "").replace("−", "-");
    if (bare === "") return null;
    const plain = isAmount && /^-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(bare) ? bare.replaceAll(",", "") : bare.replace(",", ".");
    return /^[-+]?[\d.]+(e[-+]?\d{1,2})?$/i.test(plain) ? Number(plain) : NaN;
  }

  /* A cell keeps its figure until another is typed, and Enter or Tab says what is wrong. */
  function checkTyped(event) {
    const box = event.target;
    if (!box.matches?.(".ag-cell.numeric input")) return;
    box.setCustomValidity(Number.isNaN(numberIn(box.value, true)) ? "Type a number, such as 12.5." : "");
    if (["Enter", "Tab"].includes(event.key) && !box.reportValidity()) {
      event.preventDefault();
      event.stopPropagation();
    }
  }
  for (const name of ["input", "keydown"]) document.addEventListener(name, checkTyped, true);

  window.dashAgGridFunctions = Object.assign(window.dashAgGridFunctions ?? {}, {
    percent: (value) => formatted(value, { style: "percent", ...digits(1) }),
    typedPercent: (value) => (typeof value === "number" ? `${formatted(value, { maximumFractionDigits: 2 })}%` : (value ?? "")),
    typedNumber({ newValue, oldValue }, isAmount) {
      const found = numberIn(newValue, isAmount);
      return Number.isNaN(found) ? oldValue : found;
    },
    decimal: (value) => formatted(value, digits(2)),
    fine: (value) => formatted(value, { style: "percent", ...digits(2) }),
    change: (value) => formatted(typeof value === "number" ? 100 * value : value, { signDisplay: "exceptZero", ...digits(2) }),
    probability: (value) => (value < 0.001 ? "< 0.001" : formatted(value, digits(3))),
    byRow: ({ value, data }) => (value === null ? "–" : window.dashAgGridFunctions[data.format](value)),
    score: (value) => formatted(value, digits(4)),
    precise: (value) => formatted(value, { maximumSignificantDigits: 7 }),
    whole: (value) => formatted(value, digits(0)),
    // The arrows move within a table, so Tab leaves it, and need not pass a thousand cells.
    tabWhileTyping: ({ editing, nextCellPosition }) => (editing && nextCellPosition) || false,
    ballastTheme: (theme) =>
      theme.withParams({
        accentColor: "var(--accent)",
        backgroundColor: "var(--surface)",
        borderColor: "var(--line)",
        browserColorScheme: "inherit",
        cellHorizontalPadding: 10,
        fontFamily: "inherit",
        fontSize: 13,
        foregroundColor: "var(--text)",
        headerBackgroundColor: "var(--surface)",
        headerFontSize: 12,
        headerTextColor: "var(--muted)",
        headerColumnResizeHandleColor: "transparent",
        wrapperBorder: false,
        wrapperBorderRadius: 0,
      }),
  });
})();
