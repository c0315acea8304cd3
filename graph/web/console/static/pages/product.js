import { refresh } from "../app/navigation.js";
import { notFound } from "../app/notices.js";
import { gql } from "../app/transport.js";
import { formDialog } from "../kit/dialogs.js";
import { h } from "../kit/dom.js";
import { button, heading, titled } from "../kit/elements.js";
import { jsonField, requiredField, sideBySide, textField } from "../kit/fields.js";
import { withoutNulls } from "../kit/forms.js";
import { table } from "../kit/lists.js";
import { empty } from "../kit/views.js";
import { settingsCard, settingsRow } from "../parts/settings-card.js";
import { SIGNUP, signupFields } from "../parts/signup-fields.js";

const PRODUCT = gql`
  query ($id: ID!) {
    node(id: $id) {
      ... on Product { slug name plan featureFlags theme brand signup { ...Signup } permissions { name description } }
    }
  }
  ${SIGNUP}
`;

export default async function productPage(place, id = "") {
  const { node: product } = await place.api.query(PRODUCT, { id });
  if (!product?.slug) return notFound();
  const { name, slug, plan, brand, signup, permissions } = product;
  const mayManage = place.can("admin.products.manage");
  const saving = (inputOf = (changes) => changes) =>
    mayManage &&
    ((changes, values) => place.api.change("productUpdate", { id, ...inputOf(changes, values) }));
  const branding = [
    sideBySide(
      textField("name", "Name to show", { value: brand.name, placeholder: name }),
      textField("color", "Colour", {
        value: brand.color,
        placeholder: "#4f46e5",
        pattern: "#[0-9a-fA-F]{6}",
      }),
    ),
    textField("logoUrl", "Logo", { value: brand.logoUrl, type: "url", placeholder: "https://" }),
  ];
  const own = table({
    label: "Permissions",
    rows: permissions,
    empty: empty("shield", "None of its own yet"),
    columns: { Permission: (permission) => titled(permission.description, permission.name) },
  });
  const define =
    mayManage &&
    h(
      ".form-foot",
      button("Define a permission", () => definePermission(place, id), { symbol: "plus" }),
    );
  return [
    heading(name, ["A product, with the slug ", h("code", slug)]),
    settingsCard(
      "General",
      "How staff know it.",
      sideBySide(
        requiredField("name", "Name", { value: name }),
        textField("plan", "Plan", { value: plan }),
      ),
      saving(),
    ),
    settingsCard(
      "Brand",
      "Used in its mails, and in this console for its tenants.",
      branding,
      saving((_, values) => ({ brand: withoutNulls({ ...brand, ...values }) })),
    ),
    settingsCard(
      "Signing up",
      "For its tenants that set nothing else.",
      signupFields(signup),
      saving((changes) => ({ signup: changes })),
    ),
    settingsRow("Permissions", "Roles grant these, and the product enforces them.", [own, define]),
    settingsCard(
      "Flags and theme",
      "JSON objects for the product's own use.",
      sideBySide(
        jsonField("featureFlags", "Feature flags", product.featureFlags),
        jsonField("theme", "Theme", product.theme),
      ),
      saving(),
    ),
  ];
}

function definePermission(place, productId) {
  formDialog({
    title: "Define a permission",
    fields: [
      requiredField("name", "Name", { hint: "Dotted, such as invoices.approve." }),
      requiredField("description", "What it allows"),
    ],
    label: "Define",
    submit: (values) => place.api.change("permissionDefine", { productId, ...values }),
    done: "The permission is defined.",
    then: refresh,
  });
}
