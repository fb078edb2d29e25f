/* Typing counts on leaving the box or on Enter, and for a finished number also after a pause. It enters the queue here,
   at once: through a callback it could land after the click that left the box, or never. */
(() => {
  const PAUSE = 600;
  const TWO_WAYS = /^\D*[1-9]\d{0,2}\.\d{3}\s*$/; // A sum of 750.000 may be either of two.
  const { read, written, rounded } = window.ballastNumbers;
  const set = (id, props) => window.dash_clientside.set_props(id, props);
  const idOf = (box) => (box.id?.startsWith("{") ? JSON.parse(box.id) : {});

  /* What is not a number goes to the server as typed, which then names the fault. */
  function number(text, { role, scale, optional }) {
    const found = role === "amount" && TWO_WAYS.test(text) ? NaN : read(text, role === "amount");
    if (found === null) return optional ? null : "";
    return Number.isNaN(found) ? text.trim() : rounded(found / scale);
  }

  const TYPED = {
    number,
    amount: number,
    beside: number,
    text: (text) => text.trim() || null,
    prose: (text) => text,
    list: (text, id) => text.split(/[\s,;%]+/).filter(Boolean).map((entry) => number(entry, id)),
    server: null,
  };
  let typing = null;

  /* True if anything was being typed. */
  function finish() {
    if (!typing) return false;
    const { box, id, pause, wrapper } = typing;
    typing = null;
    clearTimeout(pause);
    const wanted = id.role === "server" && JSON.parse(wrapper.edit);
    if (wanted) window.ballastDraft.request({ ...wanted, arguments: [box.value, ...wanted.arguments] });
    else window.ballastDraft.edit({ ...JSON.parse(wrapper.also ?? "{}"), [id.path]: TYPED[id.role](box.value, id) }, false, id.path);
    return true;
  }

  function noteTyping({ target: box }) {
    const id = idOf(box);
    if (!(id.role in TYPED)) return;
    clearTimeout(typing?.pause);
    // Enter also tells the slider beside the number.
    const enter = () => box.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter", bubbles: true }));
    const enterIfFinished = () => /[\d%]$/.test(box.value) && enter();
    const wrapper = { ...box.closest("[data-edit], [data-also]")?.dataset };
    typing = { box, id, wrapper, pause: TYPED[id.role] === number ? setTimeout(enterIfFinished, PAUSE) : null };
  }

  /* As if typed: React does not notice a value that is merely assigned. */
  function write(box, text) {
    Object.getOwnPropertyDescriptor(Object.getPrototypeOf(box), "value").set.call(box, text);
    box.dispatchEvent(new Event("input", { bubbles: true }));
  }

  function step(event) {
    const box = event.target;
    const [size, isAmount] = [Number(box.closest("[data-step]")?.dataset.step), idOf(box).role === "amount"];
    const next = (read(box.value, isAmount) ?? 0) + (event.key === "ArrowUp" ? size : -size);
    if (Number.isNaN(next)) return;
    event.preventDefault();
    write(box, written(rounded(next), isAmount));
  }

  /* "1.5m" is shown as it was read. */
  function spellOut({ target: box }) {
    const id = idOf(box);
    const amount = id.role === "amount" && number(box.value, { ...id, scale: 1 });
    const isLeft = () => box.isConnected && box !== document.activeElement;
    if (Number.isFinite(amount)) setTimeout(() => isLeft() && set(id, { value: written(amount, true) }));
  }

  /* Until the controls are drawn again, the words of a study that has gone must not be there to add to. */
  document.addEventListener("study-shown", ({ detail: { before, study, rebuild } }) => {
    for (const box of rebuild ? document.querySelectorAll(':is(input, textarea)[id*=\'"role"\']') : []) {
      const id = idOf(box);
      const [was, now] = [before, study].map((each) => window.ballastChanges.valueAt(each, id.path));
      if (["text", "prose"].includes(id.role) && was !== now && box !== document.activeElement) set(id, { value: String(now ?? "") });
    }
  });

  document.addEventListener("input", noteTyping);
  // A disabled button would miss the click that ends the typing.
  document.addEventListener("input", ({ target }) => {
    if ((typing || target.closest(".editable-grid")) && ballastProps("undo").disabled) set("undo", { disabled: false });
  });
  // A stray Escape must not throw away what has been typed.
  document.addEventListener("input", ({ target }) => target.id === "study-text" && set("study-editor", { closeOnEscape: false }));
  document.addEventListener("focusout", (event) => {
    // A box that is being replaced under the user's hands has not been left.
    queueMicrotask(() => event.target.isConnected && (finish(), spellOut(event)));
  });
  document.addEventListener("pointerdown", ({ target }) => target === typing?.box || finish(), true);
  document.addEventListener("keydown", (event) => {
    if (event.key === "Enter") finish();
    if (event.key === "ArrowUp" || event.key === "ArrowDown") step(event);
  });

  window.ballastTyping = { finish, write, isTypingIn: (box) => typing?.box === box };
})();
