/* What a set of changes does to a study. Changes are new values by dotted path, where null removes a key and the
   empty path is the whole study. Four forms are settled only when they are applied: a path that ends in "?" is set only
   if it is not, one that ends in ".+" adds to a list, the value {copy_of: path} is whatever stands there, and
   {as_list: usual} turns a number into a list of it. Nothing here touches the page. */
(() => {
  const isGroup = (value) => value !== null && typeof value === "object";
  const isMapping = (value) => isGroup(value) && !Array.isArray(value);
  const valueAt = (study, path) => path.split(".").reduce((part, step) => part?.[step], study);
  const sorted = (_, value) => (isMapping(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value);
  const textOf = (value) => JSON.stringify(value ?? null, sorted);
  const same = (one, other) => textOf(one) === textOf(other);

  function changed(part, [step, ...rest], value) {
    const copy = Array.isArray(part) ? [...part] : { ...(isGroup(part) ? part : {}) };
    if (rest.length) {
      if (value === null && !isGroup(copy[step])) return copy;
      copy[step] = changed(copy[step], rest, value);
    } else if (value !== null) copy[step] = value;
    else if (Array.isArray(copy)) copy.splice(Number(step), 1);
    else delete copy[step];
    return copy;
  }

  function withChange(study, [path, given]) {
    const value = typeof given?.copy_of === "string" ? (valueAt(study, given.copy_of) ?? null) : given;
    if (typeof given?.as_list === "number") return withChange(study, [path, [valueAt(study, path) ?? given.as_list].flat()]);
    if (path.endsWith("?")) return valueAt(study, path.slice(0, -1)) == null ? withChange(study, [path.slice(0, -1), value]) : study;
    if (path.endsWith(".+")) return withChange(study, [path.slice(0, -2), [...(valueAt(study, path.slice(0, -2)) ?? []), value]]);
    return path ? changed(study, path.split("."), value) : value;
  }

  const applied = (study, changes) => Object.entries(changes).reduce(withChange, study);

  /* A button is drawn for one study and may be pressed on a later one. It then makes only its own difference. */
  const CONFLICT = Symbol("conflict");
  const isSet = (value) => value == null || (Array.isArray(value) && value.every((each) => typeof each === "string" || isMapping(each)));

  function merged(base, own, now) {
    if (same(base, own) || same(own, now)) return now ?? null;
    if (same(base, now)) return own ?? null;
    if ([base, own, now].every((each) => each == null || isMapping(each))) return mergedMappings(base ?? {}, own ?? {}, now ?? {});
    return [base, own, now].every(isSet) ? mergedLists(base ?? [], own ?? [], now ?? []) : CONFLICT;
  }

  function mergedMappings(base, own, now) {
    const entries = Object.keys({ ...now, ...own }).map((key) => [key, merged(base[key], own[key], now[key])]);
    const kept = entries.filter(([, value]) => value !== null);
    return kept.some(([, value]) => value === CONFLICT) ? CONFLICT : kept.length ? Object.fromEntries(kept) : null;
  }

  function mergedLists(base, own, now) {
    const [had, wants, has] = [base, own, now].map((list) => new Set(list.map(textOf)));
    const isRewritten = (list) => list.length === base.length && list.every((each, place) => each.hash && each.hash === base[place].hash);
    if (isRewritten(own) && isRewritten(now)) {
      const files = base.map((each, place) => merged(each, own[place], now[place]));
      return files.includes(CONFLICT) ? CONFLICT : files;
    }
    const stays = (each) => !had.has(textOf(each)) || wants.has(textOf(each));
    const list = [...now.filter(stays), ...own.filter((each) => !had.has(textOf(each)) && !has.has(textOf(each)))];
    return list.length ? list : null;
  }

  /* No list of assets means all of them. */
  function mergedAssets(base, own, now) {
    if (!own || !now) return own;
    return (base ? mergedLists(base, own, now) : now.filter((each) => own.includes(each))) ?? CONFLICT;
  }

  /* Where an entry of a list is now. One that was only edited has kept its place. */
  function placeNow(base, place, now) {
    if (same(base[place], now[place])) return place;
    const found = now.findIndex((each) => same(each, base[place]));
    return found < 0 && base.length === now.length ? place : found;
  }

  /* `drawn` has each list or mapping that the changes touch, as it was. Null if a later edit stands in their way. */
  function rebased(changes, drawn, study) {
    const entries = Object.entries(changes).map(([path, value]) => {
      const stem = Object.keys(drawn).find((each) => `${path}.`.startsWith(`${each}.`));
      const usual = changes[`${stem}?`];
      const [base, now] = stem ? [drawn[stem] ?? usual, valueAt(study, stem) ?? usual] : [];
      if (same(base, now)) return [path, value];
      if (path === stem) return [path, (path === "data.assets" ? mergedAssets : merged)(base, value, now)];
      const [place, ...rest] = path.slice(stem.length + 1).split(".");
      const moved = Array.isArray(base) && Array.isArray(now) ? placeNow(base, Number(place), now) : -1;
      return [[stem, moved, ...rest].join("."), moved < 0 ? CONFLICT : value];
    });
    return entries.some(([, value]) => value === CONFLICT) ? null : Object.fromEntries(entries);
  }

  /* The example's name would be wrong over other data, and the series and dates named elsewhere may not be there. */
  function forOtherData(study) {
    const name = String(study.name).startsWith("Example:") ? { name: null } : {};
    return { ...name, "backtest.benchmark": null, "backtest.start": null, "stress.shocks": null };
  }

  /* A range belongs to the setting that it was typed for, which goes when a kind on the way to it changes. */
  function forOtherKinds(before, after) {
    function isGone(setting) {
      const steps = ["model", ...setting.split(".").slice(0, -1)];
      const kinds = steps.map((_, count) => [...steps.slice(0, count + 1), "kind"].join("."));
      return kinds.some((path) => valueAt(before, path) !== valueAt(after, path));
    }
    const { parameter, second } = isMapping(after.tune) ? after.tune : {};
    const named = String(parameter ?? "ambiguity.delta");
    const first = Object.hasOwn(Object(before.model?.ambiguity), named) ? `ambiguity.${named}` : named; // It may be named in short.
    return {
      ...(isGone(first) && { "tune.parameter": null, "tune.low": null, "tune.high": null }),
      ...(second && isGone(String(second)) && { "tune.second": null }),
    };
  }

  /* A plan lives in one place: as the strategy, or else apart from it. Whatever it replaces is kept. */
  function forOnePlan(before, after, isPlan) {
    if (isPlan(before.model) === isPlan(after.model)) return isPlan(after.model) ? { "plan.model": null } : {};
    if (isPlan(after.model)) return { "plan.model": null, "plan.replaced": before.model ?? { kind: "worst_case" } };
    return { "plan.model": before.model, "plan.replaced": null };
  }

  /* The study after the changes and all that follows from them. `planKinds` names the models that are plans. */
  function edited(study, given, planKinds) {
    const isPlan = (model) => planKinds.includes(model?.kind);
    // A control that was drawn before its plan became the strategy still edits that plan.
    const moved = (path) => (isPlan(study.model) ? path.replace(/^plan\.model(?=\.|$)/, "model") : path);
    const changes = Object.fromEntries(Object.entries(given).map(([path, value]) => [moved(path), value]));
    if (changes.model?.copy_of && valueAt(study, changes.model.copy_of) == null) return study;
    const after = applied(study, changes);
    if ("" in changes) return after;
    return applied(after, { ...("data" in changes && forOtherData(study)), ...forOtherKinds(study, after), ...forOnePlan(study, after, isPlan) });
  }

  window.ballastChanges = { valueAt, same, rebased, edited };
})();
