/* The editor of a cell with a list of choices. AG Grid's own takes the first choice for a cell that has none, so that
   merely passing through one would change it, and it ignores what is typed. */
(() => {
  class ChoiceEditor {
    init({ value, values, eventKey, colDef, context, stopEditing }) {
      Object.assign(this, { values, context, first: value ?? "", typed: "", list: document.createElement("select") });
      this.list.append(...[...(values.includes(this.first) ? [] : [this.first]), ...values].map((each) => new Option(each, each)));
      Object.assign(this.list, { value: this.first, ariaLabel: colDef.headerName, className: "choice-editor" });
      this.list.addEventListener("keydown", (event) => this.onKey(event));
      // A pick from the open list is final. The arrows only pass through the choices.
      this.list.addEventListener("change", () => ((this.typed = ""), this.isStepping || stopEditing(true)));
      if (eventKey?.length === 1) this.find(eventKey);
    }

    onKey(event) {
      this.isStepping = event.key.startsWith("Arrow");
      setTimeout(() => (this.isStepping = false));
      const isLetter = event.key.length === 1 && !event.ctrlKey && !event.metaKey && (event.key !== " " || this.typed);
      if (!isLetter && event.key !== "Backspace") return;
      event.preventDefault();
      this.find(isLetter ? this.typed + event.key : this.typed.slice(0, -1));
    }

    find(typed) {
      const lower = typed.toLowerCase();
      const fitting = this.values.filter((each) => lower && each.toLowerCase().startsWith(lower));
      [this.typed, this.isFound] = [typed, fitting.length > 0];
      this.list.value = fitting.find((each) => each.toLowerCase() === lower) ?? fitting[0] ?? this.first;
    }

    getGui() {
      return this.list;
    }

    /* The list stays closed until it is clicked: an open one would keep the Tab that is meant to move on. */
    afterGuiAttached() {
      this.list.focus();
    }

    getValue() {
      return this.list.value;
    }

    destroy() {
      if (this.typed && !this.isFound) window.ballastCells.refuse(this.context.grid, `“${this.typed}” is not one of the choices. The cell is as it was.`);
    }
  }

  window.dashAgGridFunctions.ChoiceEditor = ChoiceEditor;
})();
