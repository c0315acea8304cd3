import { address } from "../app/navigation.js";
import { anonymous } from "../app/session.js";
import { fill, h } from "../kit/dom.js";
import { link } from "../kit/elements.js";
import { emailField, requiredField } from "../kit/fields.js";
import { form } from "../kit/forms.js";
import { message } from "../kit/views.js";
import { panel, panelLinks, useBrandOf } from "../parts/doorway.js";

export default async function signup(slug) {
  await useBrandOf(slug);
  async function submit(values) {
    await anonymous.change("signup", { tenantSlug: slug, ...values });
    const text = `Follow the link that we have mailed to ${values.email} to finish signing up.`;
    fill(view, message("mail", "Check your inbox", text));
  }
  const fields = [
    !slug && requiredField("tenantSlug", "Tenant", { hint: "Its short name, such as acme." }),
    requiredField("name", "Your name", { autocomplete: "name" }),
    emailField("email", "E-mail address", { autocomplete: "email" }),
  ];
  const view = h(
    ".panels",
    panel(
      "Sign up",
      slug ? ["Ask to join ", h("strong", slug), "."] : "Ask to join your team.",
      form({ fields, submit, label: "Sign up" }),
      panelLinks(link(address("login"), "I already have an account")),
    ),
  );
  return view;
}
