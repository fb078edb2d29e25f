/* A file over the limit is refused here, with the others that came with it, before any of it is read. */
for (const name of ["change", "drop"]) {
  document.addEventListener(
    name,
    (event) => {
      const { upload, mostBytes } = event.target.closest?.("[data-upload]")?.dataset ?? {};
      const large = [...((event.dataTransfer ?? event.target).files ?? [])].find((file) => file.size > mostBytes);
      if (!large) return;
      event.preventDefault();
      event.stopPropagation();
      const children = `${large.name}: The file is over the limit of ${mostBytes / 1e6} MB.${upload === "logo" ? "" : " Keep fewer assets or dates."}`;
      window.dash_clientside.set_props({ upload, part: "outcome" }, { children });
      if (name === "change") event.target.value = "";
    },
    true,
  );
}
