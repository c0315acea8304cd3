import { fill, h, set } from "./dom.js";
import { note, whileBusy } from "./elements.js";

/**
 * `submit(values, changes)` gets every field by name, and then only those that were changed, so
 * that saving does not undo what someone else changed meanwhile. What it throws is shown.
 */
export function form({ fields, submit, label, look = "primary", beside }) {
  const alert = h(".form-alert", { role: "alert" });
  const submitButton = h(`button.button.${look}`, label);
  const element = h(
    "form.form",
    { onsubmit },
    h(".fields", fields, alert),
    h(".form-foot", beside, submitButton),
  );
  const all = () => [...element.querySelectorAll(".field")];
  const read = () => Object.fromEntries(all().map((field) => [field.dataset.name, field.read()]));
  let saved = read();

  function onsubmit(event) {
    event.preventDefault();
    whileBusy(submitButton, async () => {
      fill(alert);
      all().forEach((field) => mark(field, null));
      const values = read();
      const differs = ([name, value]) => JSON.stringify(value) !== JSON.stringify(saved[name]);
      await submit(values, Object.fromEntries(Object.entries(values).filter(differs)));
      saved = values;
    }).catch(show);
  }

  function show(error) {
    const field = all().find(({ dataset }) => dataset.name === error.field);
    if (!field?.querySelector(".field-error")) return fill(alert, note("bad", error.message));
    mark(field, error.message);
    field.querySelector("input, select, textarea")?.focus();
  }

  return Object.assign(element, { submitButton });
}

function mark(field, problem) {
  field.querySelector(".field-error")?.replaceChildren(problem ?? "");
  if (field.control) set(field.control, { "aria-invalid": problem && true });
}

/** For inputs where a value left out means "choose for me", and null would mean "none". */
export const withoutNulls = (values) =>
  Object.fromEntries(Object.entries(values).filter(([, value]) => value != null));
