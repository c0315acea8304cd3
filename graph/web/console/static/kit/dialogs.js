import { h, newId } from "./dom.js";
import { button, iconButton, note, toast } from "./elements.js";
import { requiredField } from "./fields.js";
import { form } from "./forms.js";

/** `content` is given a function that closes the dialog. */
export function dialog({ title, lead, look = "usual" }, content) {
  const id = newId();
  const close = () => element.close();
  const text = h("div", h("h2", { id }, title), lead && h("p.muted", lead));
  const element = h(
    `dialog.dialog.${look}`,
    { "aria-labelledby": id, onclose: () => element.remove() },
    h(".dialog-head", text, iconButton("close", "Close", close)),
    content(close),
  );
  document.body.append(element);
  element.showModal();
  element.querySelector("input:enabled, select, textarea")?.focus();
  return element;
}

/** Stays open, with what was typed, until `submit` succeeds. `then` gets its result. */
export function formDialog({ title, lead, wide, submit, done, then, ...rest }) {
  return dialog({ title, lead, look: wide ? "wide" : "usual" }, (close) =>
    form({
      ...rest,
      beside: button("Cancel", close),
      async submit(values, changes) {
        const result = await submit(values, changes);
        close();
        if (done) toast(done);
        then?.(result);
      },
    }),
  );
}

/** For what cannot be undone: names the tenant, if there is one, and has `word` typed. */
export function confirmDialog({ tenant, warning, word, fields, ...rest }) {
  const oninput = () => (submitButton.disabled = typed.read() !== word.trim());
  const typed = requiredField("confirm", ["Type ", h("code", word), " to confirm"], {
    oninput,
    autocapitalize: "none",
    spellcheck: "false",
  });
  const lead = tenant
    ? ["In the tenant ", h("strong", tenant.name), ` (${tenant.slug})`]
    : "On the platform";
  const element = formDialog({
    ...rest,
    lead,
    look: "danger",
    fields: [note("bad", warning), fields, typed],
  });
  const { submitButton } = element.querySelector("form");
  oninput();
}

export function copyable(label, value) {
  const text = h("code", value);
  const copy = button("Copy", run, {
    look: "small",
    symbol: "copy",
    "aria-label": `Copy: ${label}`,
  });
  async function run() {
    getSelection().selectAllChildren(text);
    // Browsers keep the clipboard from pages on plain HTTP. The text is then left selected.
    if (!navigator.clipboard) return;
    await navigator.clipboard.writeText(value);
    copy.lastChild.data = "Copied";
  }
  return h(".copyable", h("small", label), h("div", text, copy));
}

/** Takes `{ label: secret }`. */
export function secretsDialog(title, secrets, ...extra) {
  const given = Object.entries(secrets).filter(([, value]) => value);
  dialog({ title, lead: "Copy this now. It will not be shown again." }, (close) =>
    h(
      ".form",
      h(
        ".fields",
        given.map(([label, value]) => copyable(label, value)),
        extra,
      ),
      h(".form-foot", button("Done", close, { look: "primary" })),
    ),
  );
}
