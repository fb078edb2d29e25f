/* Reads a number as a person types it or a spreadsheet copies it, in any box or cell. */
(() => {
  const SIZES = { k: 1e3, thousand: 1e3, m: 1e6, mm: 1e6, mn: 1e6, million: 1e6, b: 1e9, bn: 1e9, billion: 1e9 };
  const GROUPED = /^[-+]?[1-9]\d{0,2}([,'’]\d{3})+(\.\d*)?$/;
  const PLAIN = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,2})?$/;
  const rounded = (value) => Number(value.toPrecision(14));

  /* An amount may have a currency sign, a mark between its thousands and a size, as in $1,250k. */
  function amountIn(text) {
    const [, figure, size] = text.replace(/^([-+]?)[$€£¥]/, "$1").match(/^(.*?)([a-z]*)$/);
    const factor = size ? (Object.hasOwn(SIZES, size) ? SIZES[size] : NaN) : 1;
    return plainIn(GROUPED.test(figure) ? figure.replace(/[,'’]/g, "") : figure) * factor;
  }

  /* 1,500 may be a sum that has strayed into a column of percentages, so it is not taken for 1.5. */
  function plainIn(text) {
    const pointed = text.replace(",", ".");
    return PLAIN.test(pointed) && !GROUPED.test(text) ? Number(pointed) : NaN;
  }

  /* Null for nothing, and NaN for what is no number. A comma is a decimal mark, unless it parts an amount's thousands. */
  function read(typed, isAmount) {
    // A space may part thousands, but "4 15" is two figures.
    const text = String(typed ?? "").trim().toLowerCase().replace(/(?<=\d)\s(?=\d{3}(?!\d))|\s+(?!\d)|(?<![\d\s])\s+/g, "");
    if (text === "") return null;
    const signed = text.replace("−", "-").replace(/^\((.*)\)$/, "-$1");
    return rounded(isAmount ? amountIn(signed) : plainIn(signed.replace(/%$/, "")));
  }

  const written = (value, isAmount) => value.toLocaleString("en-US", { useGrouping: isAmount, maximumFractionDigits: 10 });

  window.ballastNumbers = { read, written, rounded };
})();
