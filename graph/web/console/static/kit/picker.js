// A combobox that searches on the server, for choices that may number thousands.
import { debounce, fill, h, newId, set, turns } from "./dom.js";
import { titled } from "./elements.js";
import { field } from "./fields.js";
import { placeBeside } from "./popovers.js";

/**
 * `search(text)` resolves to `{ id, name, detail }` choices, and the field reads as the chosen id.
 * `none` names the choice of nothing, where that is one. With `forget` it keeps no choice.
 */
export function picker(
  name,
  label,
  { search, value, none, hint, required, onchange, forget, placeholder },
) {
  let chosen = value ?? null;
  let choices = [];
  let active = -1;
  const nextTurn = turns();
  const list = h(".popover", {
    id: newId(),
    popover: "manual",
    role: "listbox",
    "aria-label": label,
    tabindex: -1,
  });
  const input = h("input.picker", {
    role: "combobox",
    "aria-autocomplete": "list",
    "aria-controls": list.id,
    "aria-expanded": false,
    autocomplete: "off",
    placeholder: placeholder ?? none ?? "Search",
    required,
    onclick: () => isOpen() || (input.select(), offer("")),
    oninput,
    onblur,
    onkeydown,
  });
  const isOpen = () => list.matches(":popover-open");
  const offerSoon = debounce(
    () => document.activeElement === input && offer(input.value.trim()),
    150,
  );
  // A press on the list must not take the focus, since leaving the input closes it.
  list.addEventListener("mousedown", (event) => event.preventDefault());
  input.value = chosen?.name ?? "";

  async function offer(text) {
    const isCurrent = nextTurn();
    let problem = "Nothing matches";
    const found = await search(text).catch((error) => ((problem = error.message), []));
    if (!isCurrent() || !input.isConnected) return;
    choices = none && !text ? [{ id: null, name: none }, ...found] : found;
    const option = (choice) =>
      h(
        ".choice",
        { id: newId(), role: "option", onclick: () => choose(choice) },
        titled(choice.name, choice.detail),
      );
    const nothing = h(".choice.muted", { role: "option", "aria-disabled": true }, problem);
    fill(list, choices.length ? choices.map(option) : nothing);
    placeBeside(input, list);
    Object.assign(list.style, { minWidth: `${input.offsetWidth}px` });
    list.togglePopover(true);
    set(input, { "aria-expanded": true });
    activate(text && choices.length ? 0 : -1);
  }

  function activate(index) {
    active = index;
    [...list.children].forEach((option, at) => set(option, { "aria-selected": at === index }));
    set(input, { "aria-activedescendant": list.children[index]?.id });
    list.children[index]?.scrollIntoView({ block: "nearest" });
  }

  function close() {
    nextTurn();
    if (isOpen()) list.hidePopover();
    set(input, { "aria-expanded": false, "aria-activedescendant": null });
    input.value = chosen?.name ?? "";
  }

  function choose(choice) {
    const picked = choice?.id ? choice : null;
    if (!forget) chosen = picked;
    close();
    onchange?.(picked);
  }

  function oninput() {
    nextTurn();
    activate(-1);
    offerSoon();
  }

  function onblur() {
    if (none && chosen && !input.value) choose(null);
    else close();
  }

  function onkeydown(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const unsettled = isOpen() || input.value !== (chosen?.name ?? "");
    if (step && !isOpen()) offer("");
    else if (step) activate(Math.min(Math.max(active + step, 0), choices.length - 1));
    else if (event.key === "Enter" && unsettled) active >= 0 && choose(choices[active]);
    else if (event.key === "Escape" && unsettled) close();
    else return;
    event.preventDefault();
  }

  return field(name, label, input, () => chosen?.id ?? null, {
    hint,
    around: h("div", input, list),
  });
}
