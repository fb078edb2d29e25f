/* A reply may replace the very controls that the user is working in. It waits while a button is down or a list is open.
   A text box keeps what is being typed. If it has to move, its successor gets that, with the focus and the caret. */
(() => {
  let [used, gestures, isDown, isComposing] = [null, 0, false, false];

  /* A list's entries are drawn apart from its box, which keeps the focus. */
  function begin({ target, type }) {
    used = target.closest?.("[role=option], [role=listbox], .mantine-ColorInput-dropdown") ? document.activeElement : target;
    isDown ||= type === "pointerdown";
    gestures++;
  }

  async function end({ type }) {
    const gesture = ++gestures;
    isDown &&= type === "keydown";
    await window.ballastQueue.controlsHeard();
    if (gesture === gestures && !isDown) used = null;
  }

  for (const name of ["pointerdown", "keydown"]) addEventListener(name, begin, true);
  for (const name of ["pointerup", "pointercancel", "keydown", "contextmenu"]) addEventListener(name, end, true);
  addEventListener("blur", end);
  for (const name of ["compositionstart", "compositionend"]) addEventListener(name, () => (isComposing = name.endsWith("start")), true);

  function inUse() {
    const focused = document.activeElement;
    const isOpen = isComposing || focused?.matches("input[aria-expanded=true], input[data-expanded]");
    return [used, isOpen && focused].filter((each) => each?.isConnected);
  }

  /* Resolves when the reply to the request with that body may be drawn. */
  async function leftAlone(body) {
    if (!inUse().length) return;
    const { outputs } = JSON.parse(`${body.slice(0, body.indexOf(',"inputs":'))}}`);
    const places = [outputs ?? []].flat(2).filter(({ id, property }) => typeof id === "string" && property.startsWith("children"));
    // Any reply may move a button from under the pointer, between the two halves of a click.
    const isPressing = () => isDown && used?.closest?.("button, a");
    const isReplacing = () => places.some(({ id }) => inUse().some((each) => document.getElementById(id)?.contains(each)));
    while (isPressing() || isReplacing()) await window.ballastQueue.frame();
  }

  let [focused, isReturning] = [null, false];
  const nameOf = (control) => control.ariaLabel ?? control.textContent;

  function successorOf({ control, marker, home }) {
    const field = document.getElementById(marker)?.parentElement;
    const alike = [...((field ?? document.getElementById(home))?.querySelectorAll(control.localName) ?? [])];
    if (control.type === "radio") return field?.querySelector("input:checked");
    return document.getElementById(control.id) ?? alike.find((each) => nameOf(each) === nameOf(control)) ?? field?.querySelector("input");
  }

  function carryOn() {
    if (!focused || focused.control.isConnected || document.activeElement !== document.body) return;
    const [{ control }, next] = [focused, successorOf(focused)];
    const isTyping = window.ballastTyping.isTypingIn(control);
    if (!next) return isTyping && window.ballastTyping.finish();
    isReturning = true;
    next.focus({ preventScroll: true });
    isReturning = false;
    if (typeof control.selectionStart !== "number" || typeof next.selectionStart !== "number") return;
    // After a pause "2," is in the study as 2, and the rest of the figure is still to come.
    if (isTyping || (focused.wasTyped && next.id === control.id)) window.ballastTyping.write(next, control.value);
    const isWhole = control.selectionStart === 0 && control.selectionEnd === control.value.length;
    next.setSelectionRange(control.selectionStart, isWhole ? next.value.length : control.selectionEnd);
  }

  function* componentsIn(part) {
    if (part?.props) yield part;
    if (part && typeof part === "object") for (const each of Object.values(part)) yield* componentsIn(each);
  }

  /* Changes a reply's outputs, so that the box that is being typed in gets no new text. */
  function spareTyping(outputs) {
    if (!focused?.wasTyped || focused.control !== document.activeElement) return;
    const id = JSON.parse(focused.control.id);
    const holding = Object.entries(outputs ?? {}).filter(([place]) => document.getElementById(place)?.contains(focused.control));
    for (const { props } of componentsIn(holding)) if (window.ballastChanges.same(props.id, id)) props.value = ballastProps(id).value;
  }

  /* New text in a box undoes "select all", and what is typed next would be added to it. */
  let selected = null;
  for (const name of ["focusin", "keyup", "pointerup"]) {
    addEventListener(name, () => {
      const box = document.activeElement;
      selected = box.selectionStart === 0 && box.selectionEnd === box.value.length ? { box, text: box.value } : null;
    });
  }
  addEventListener("beforeinput", ({ target }) => {
    if (selected?.box === target && selected.text !== target.value) target.select();
    selected = null;
  });

  const observer = new MutationObserver(carryOn);
  document.addEventListener("focusin", ({ target: control }) => {
    const place = control.closest(".panel, #reading");
    const marker = control.closest(".field")?.querySelector(".field-hint[id]")?.id;
    focused = place && { control, marker, home: control.parentElement.closest('[id$="-controls"], #reading')?.id };
    observer.disconnect();
    if (place) observer.observe(place, { childList: true, subtree: true });
  });
  addEventListener("input", ({ target }) => focused && (focused.wasTyped = window.ballastTyping.isTypingIn(target)));
  document.addEventListener("keydown", ({ key, isTrusted }) => focused && key === "Enter" && isTrusted && (focused.wasTyped = false));
  // A click elsewhere leaves nothing in focus, and must not be taken for a rebuild.
  document.addEventListener("pointerdown", ({ target }) => focused?.control.contains(target) || (focused = null), true);

  window.ballastFocus = { leftAlone, spareTyping, isReturning: () => isReturning };
})();
