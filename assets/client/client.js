/* Draws a client's copy of the story, in the colours of their own screen and at its size.
   A link keeps its figures as they were made for a wide screen, so they are fitted to a phone here. */
(() => {
  const root = document.documentElement;
  const dark = matchMedia("(prefers-color-scheme: dark)");
  const phone = matchMedia("(max-width: 600px), (max-height: 520px)");
  const FONT = 12, LETTER = 7.2, NAME = 24, BAR = 14, LEGEND = 30;

  const follow = () => (root.dataset.mantineColorScheme = dark.matches ? "dark" : "light");
  dark.addEventListener("change", follow);
  follow();
  document.getElementById("deck").focus();

  /* Each name stands above its bars, whose labels make the axis needless. Returns the height. */
  function fitBars({ data, layout }, width) {
    const names = data[0].hovertext, row = NAME + BAR * data.length, top = layout.showlegend ? LEGEND : 0;
    const labels = data.flatMap((trace) => trace.text).filter(Boolean);
    const values = labels.map((label) => Number(label.replace("−", "-").replace(/[^\d.-]/g, "")) / (label.endsWith("%") ? 100 : 1));
    const low = Math.min(0, ...values), high = Math.max(0, ...values);
    const label = LETTER * Math.max(0, ...labels.map((each) => each.length)) + 6;
    const left = low < 0 ? label : 1, right = high > 0 ? label : 1;
    const perPixel = (high - low || 1) / (width - left - right);
    const most = Math.floor(width / LETTER);
    Object.assign(layout, {
      xaxis: { visible: false, fixedrange: true, range: [low - left * perPixel, high + right * perPixel] },
      yaxis: { visible: false, fixedrange: true, range: [names.length - 0.5, -0.5 - NAME / row / 2] },
      margin: { l: 0, r: 0, t: top, b: 0 },
      bargap: NAME / row,
      shapes: names.map((_, place) => {
        const y = place - 0.5 - NAME / row / 2 + 6 / row;
        return { type: "line", xref: "paper", x0: 0, x1: 1, y0: y, y1: y, line: { width: 1, color: "rgba(128,128,128,0.2)" } };
      }),
      annotations: names.map((name, place) => ({
        // A cut must not fall within the code of an escaped character.
        text: name.length > most ? `${name.slice(0, most - 1).replace(/&[#\w]*$/, "")}…` : name,
        xref: "paper", x: 0, xanchor: "left", y: place - 0.5 + NAME / row / 2, yanchor: "bottom", borderpad: 0, showarrow: false,
      })),
    });
    for (const trace of data) trace.textfont = { size: 11 };
    return top + names.length * row + NAME / 2;
  }

  function fitLines({ layout }) {
    Object.assign(layout.yaxis, { title: null, tickformat: "", exponentformat: "B" });
    if (layout.xaxis.title) layout.xaxis.title.font = { size: FONT };
    return Math.min(300, 0.7 * innerHeight);
  }

  function draw(place, title) {
    const { figure, config } = JSON.parse(place.dataset.plot);
    const hasBars = figure.data[0]?.type === "bar";
    title.textContent = phone.matches ? figure.layout[hasBars ? "xaxis" : "yaxis"].title.text : "";
    if (phone.matches) figure.layout.font = { size: FONT };
    place.style.height = phone.matches ? `${(hasBars ? fitBars : fitLines)(figure, place.clientWidth)}px` : "";
    Plotly.newPlot(place, figure.data, figure.layout, { ...config, responsive: !phone.matches });
  }

  document.fonts.ready.then(() => {
    for (const place of document.querySelectorAll("[data-plot]")) {
      const title = Object.assign(document.createElement("p"), { className: "plot-title" });
      place.before(title);
      let drawn;
      // A phone's height changes as its address bar slides, which needs no new chart.
      const redraw = () => {
        const wanted = phone.matches ? place.clientWidth : 0;
        if (wanted !== drawn) draw(place, title);
        drawn = wanted;
      };
      redraw();
      addEventListener("resize", redraw);
    }
  });
})();
