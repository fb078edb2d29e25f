/* The functions that AG Grid's options may name. */
(() => {
  const formatted = (value, options) =>
    typeof value === "number"
      ? value.toLocaleString("en-US", { signDisplay: "negative", ...options }).replace("-", "−")
      : (value ?? "");
  const digits = (count) => ({ minimumFractionDigits: count, maximumFractionDigits: count });

  window.dashAgGridFunctions = Object.assign(window.dashAgGridFunctions ?? {}, {
    percent: (value) => formatted(value, { style: "percent", ...digits(1) }),
    typedPercent: (value) => (typeof value === "number" ? `${formatted(value, { maximumFractionDigits: 2 })}%` : (value ?? "")),
    isOffDiagonal: ({ data, colDef }) => data.place !== colDef.field,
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
