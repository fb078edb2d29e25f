/* Which clicks count, and when. */
(() => {
  const ONCE = "[data-changes], [data-edit], [data-study], [data-waits]";
  const NOT_CURRENT = "The page has no result for your settings as they are now, so nothing was done. Try again when it has one.";
  const CUT_OFF = "The page is not up to date with the server, so nothing was done.";
  const UNSEEN = "Nothing was done, because the edit above is not in the study. Dismiss that note to go on without it.";
  const SAVING = ["save-request", "save-outcome"];
  let [first, isReplaying] = [null, false];

  const swallow = (event) => (event.preventDefault(), event.stopImmediatePropagation());

  /* The first half of a double click may put another control under the pointer, and most actions are meant once. */
  function isEcho({ detail, target }) {
    const button = target.closest?.("button");
    if (detail <= 1) first = button;
    return detail > 1 && Boolean(first) && (button !== first || first.matches(ONCE));
  }

  /* The edits made since the click wait until the button's callbacks have read the study. */
  function replay(button) {
    isReplaying = true;
    (document.getElementById(button.id) ?? button).click();
    isReplaying = false;
    const { same } = window.ballastChanges;
    const own = button.id.startsWith("{") ? JSON.parse(button.id) : button.id;
    const listens = ({ id }) => same(id, own) || SAVING.includes(id) || (id.part === "button" && own.part === "button");
    return window.ballastQueue.calm(() => window.ballastQueue.isCalling(({ inputs }) => inputs.some(listens)));
  }

  /* A button that waits for "edits" acts on the study after them. One that waits for "answers" takes what the page shows. */
  async function act(button) {
    const { say, isRefusing } = window.ballastNotes;
    if (isRefusing() && !button.closest("[role=dialog], #study-open")) return say(UNSEEN);
    if (button.dataset.waits === "answers") {
      if (!document.getElementById("connection").hidden) return say(CUT_OFF);
      await window.ballastQueue.answersDrawn();
      if (document.querySelector(".results:is(.stale, .unanswered)")) return say(NOT_CURRENT);
      window.ballastDrawing.drawAll();
    }
    say(null);
    await replay(button);
  }

  function onClick(event) {
    if (isReplaying) return;
    if (isEcho(event)) return swallow(event);
    const button = event.target.closest?.("[data-waits]");
    if (!button) return;
    swallow(event);
    window.ballastTyping.finish();
    window.ballastQueue.afterEdits(() => act(button));
  }
  addEventListener("click", onClick, true);
})();
