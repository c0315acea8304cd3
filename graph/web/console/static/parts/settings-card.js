import { h } from "../kit/dom.js";
import { toast } from "../kit/elements.js";
import { form } from "../kit/forms.js";

/** A group of settings with its own button. Without `save` it can only be read. */
export function settingsCard(title, lead, fields, save) {
  async function submit(values, changes) {
    await save(changes, values);
    toast("The changes are saved.");
  }
  const body = save
    ? form({ fields, submit, label: "Save", look: "plain" })
    : h("fieldset.fields.padded", { disabled: true }, fields);
  return settingsRow(title, lead, body);
}

export const settingsRow = (title, lead, body) =>
  h(
    "section.setting",
    { "aria-label": title },
    h("div", h("h2", title), h("p.muted", lead)),
    h(".card", body),
  );
