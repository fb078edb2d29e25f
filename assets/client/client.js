/* Draws a client's copy of the story, in the colours of their own screen. */
(() => {
  const dark = matchMedia("(prefers-color-scheme: dark)");
  const follow = () => (document.documentElement.dataset.mantineColorScheme = dark.matches ? "dark" : "light");
  dark.addEventListener("change", follow);
  follow();
  document.getElementById("deck").focus();
  document.fonts.ready.then(() => {
    for (const place of document.querySelectorAll("[data-plot]")) {
      const { figure, config } = JSON.parse(place.dataset.plot);
      Plotly.newPlot(place, figure.data, figure.layout, { ...config, responsive: true });
    }
  });
})();
