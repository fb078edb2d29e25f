/* The tab's study is not for whoever signs in next. */
(() => {
  const { user } = document.body.dataset;
  if (sessionStorage.user && sessionStorage.user !== user) sessionStorage.clear();
  sessionStorage.user = user;
  document.addEventListener("submit", ({ target }) => target.action.endsWith("/sign-out") && sessionStorage.clear());
})();
