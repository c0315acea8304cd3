import { LEVELS } from "../app/place.js";
import { gql } from "../app/transport.js";
import { confirmDialog, formDialog } from "../kit/dialogs.js";
import { h } from "../kit/dom.js";
import { addButton, badge, button, heading } from "../kit/elements.js";
import { emailField, selectField, sideBySide, textField } from "../kit/fields.js";
import { words } from "../kit/format.js";
import { withoutNulls } from "../kit/forms.js";
import { pagedTable } from "../kit/lists.js";
import { empty } from "../kit/views.js";
import { roleChoices } from "../parts/grants.js";
import { person } from "../parts/people.js";
import { productChoices } from "../parts/pickers.js";

const STAFF = gql`
  query ($after: String) {
    staff(after: $after) {
      nodes { id level user { name email } role { name } product { name } }
      pageInfo { hasNextPage endCursor }
      totalCount
    }
  }
`;
const ROLES = gql`query { globalRoles { id name active } }`;
const [PLATFORM_ADMIN, SAAS_ADMIN] = LEVELS;

export default function staffPage(place) {
  const mayManage = place.can("admin.staff.manage");
  const list = pagedTable({
    label: "Staff",
    load: async (after) => (await place.api.query(STAFF, { after })).staff,
    empty: empty("people", "No staff"),
    columns: {
      Person: ({ user }) => person(user),
      Level: ({ level }) => words(level),
      Reaches: ({ product }) => product?.name ?? "Every product",
      Role: ({ role }) => badge(role.name),
      Actions:
        mayManage &&
        ((staff) =>
          staff.id !== place.staff.id &&
          button("Revoke", () => revoke(place, staff, list.reload), { look: "small" })),
    },
  });
  const add = mayManage && addButton("Add staff", () => grant(place, list.reload));
  return [
    heading("Staff", "The people who run the platform and its products.", add),
    h(".card", list),
  ];
}

async function grant(place, then) {
  const [products, { globalRoles }] = await Promise.all([
    productChoices(place),
    place.api.query(ROLES),
  ]);
  const everywhere =
    place.level === PLATFORM_ADMIN ? [[null, "Every product, as a platform admin"]] : [];
  formDialog({
    title: "Add staff",
    lead: "Staff cannot also be members of a tenant.",
    fields: [
      sideBySide(textField("name", "Name"), emailField("email", "E-mail address")),
      selectField("productId", "Reaches", [...products, ...everywhere]),
      selectField("roleId", "Role", roleChoices(globalRoles.filter(({ active }) => active))),
    ],
    label: "Add",
    submit: (values) =>
      place.api.change(
        "staffGrant",
        withoutNulls({ ...values, level: values.productId ? SAAS_ADMIN : PLATFORM_ADMIN }),
      ),
    done: "They are now staff.",
    then,
  });
}

function revoke(place, { id, user }, then) {
  confirmDialog({
    title: `Revoke ${user.name}`,
    warning: "They lose their access to every tenant at once.",
    word: user.email,
    label: "Revoke",
    submit: ({ confirm }) => place.api.change("staffRevoke", { id, confirm }),
    done: `${user.name} is no longer staff.`,
    then,
  });
}
