/* The props of a Dash component, or undefined if it is not on the page. Dash itself then throws for a plain
   id, and gives the whole layout for a composite one. */
window.ballastProps = (id) => {
  try {
    return window.dash_component_api.getLayout(id)?.props;
  } catch {
    return undefined;
  }
};
