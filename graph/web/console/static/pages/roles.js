// A tenant's roles, or with no tenant the global ones, as a grid of permissions.
import { refresh } from "../app/navigation.js";
import { gql } from "../app/transport.js";
import { confirmDialog, formDialog } from "../kit/dialogs.js";
import { h } from "../kit/dom.js";
import { addButton, heading, scroller, titled } from "../kit/elements.js";
import { checkField, requiredField, selectField, sideBySide } from "../kit/fields.js";
import { words } from "../kit/format.js";
import { icon } from "../kit/icons.js";
import { menu } from "../kit/popovers.js";
import { bySubject, grantsField, knownPermissions, roleChoices } from "../parts/grants.js";

const ROLE = gql`fragment Shown on Role { id key name builtIn active grants permissions }`;
const OWN = gql`query { tenant { roles { ...Shown } } } ${ROLE}`;
const GLOBAL = gql`
  query {
    globalRoles { ...Shown }
    products(first: 1) { nodes { builtInPermissions { name description } } }
  }
  ${ROLE}
`;

/** `admin.tenants.create` as "Create tenants." */
function described(name) {
  const parts = name.replace(/^admin\./, "").split(".");
  return { name, description: `${words(parts.pop())} ${parts.join("' ")}.` };
}

async function load(place) {
  if (place.tenant) {
    const [{ tenant }, known] = await Promise.all([place.api.query(OWN), knownPermissions(place)]);
    return { roles: tenant.roles, known, mayManage: place.canTenantWide("roles.manage") };
  }
  const { globalRoles: roles, products } = await place.api.query(GLOBAL);
  // The staff's own permissions are listed nowhere but in the roles that hold them.
  const held = roles.flatMap(({ permissions }) => permissions.map(described));
  const known = new Map(
    [...held, ...products.nodes[0].builtInPermissions].map((each) => [each.name, each]),
  );
  const mayManage = place.level === "PLATFORM_ADMIN" && place.can("admin.roles.manage");
  return { roles, known: [...known.values()], mayManage };
}

export default async function rolesPage(place) {
  const { roles, known, mayManage } = await load(place);
  function header(role) {
    const kind = role.builtIn ? "Built in" : role.active ? "Custom" : "Inactive";
    const actions =
      mayManage &&
      !role.builtIn &&
      place.canGive(role.permissions) &&
      menu(
        `Actions for ${role.name}`,
        ["Edit", () => edit(place, known, role)],
        ["Delete", () => remove(place, roles, role), "bad"],
      );
    return h("th", { scope: "col" }, h("div", titled(role.name, kind), actions));
  }
  const cell = (name) => (role) =>
    role.permissions.includes(name)
      ? h(
          "td",
          h(
            `span.held.${role.active ? "active" : "idle"}`,
            { role: "img", "aria-label": "Granted" },
            icon("check"),
          ),
        )
      : h("td", h("span.muted", { role: "img", "aria-label": "Not granted" }, "·"));
  const row = ({ name, description }) =>
    h("tr", h("th", { scope: "row" }, titled(description, name)), roles.map(cell(name)));
  const subject = ([name, permissions]) =>
    h(
      "tbody",
      h("tr.subject", h("th", { scope: "rowgroup", colspan: roles.length + 1 }, words(name))),
      permissions.map(row),
    );
  const grid = h(
    "table.grid",
    h("thead", h("tr", h("th", { scope: "col" }, "Permission"), roles.map(header))),
    bySubject(known).map(subject),
  );
  return [
    heading(
      place.tenant ? "Roles" : "Global roles",
      "A role says what someone may do. Their level and organization say where.",
      mayManage && addButton("New role", () => create(place, known)),
    ),
    h(".card.grid-pane", scroller("Permissions by role", grid)),
  ];
}

function create(place, known) {
  formDialog({
    title: "New role",
    wide: true,
    fields: [
      sideBySide(
        requiredField("name", "Name"),
        requiredField("key", "Key", { hint: "In lower case, such as auditor." }),
      ),
      grantsField(place, "grants", "Permissions", known),
    ],
    label: "Create",
    submit: (values) => place.api.change("roleCreate", { global: !place.tenant, ...values }),
    done: "The role is created.",
    then: refresh,
  });
}

function edit(place, known, { id, name, active, grants }) {
  formDialog({
    title: `Edit ${name}`,
    lead: "Everyone who holds it is affected at once.",
    wide: true,
    fields: [
      requiredField("name", "Name", { value: name }),
      checkField("active", "Active. An inactive role grants nothing.", active),
      grantsField(place, "grants", "Permissions", known, grants),
    ],
    label: "Save",
    submit: (_, changes) => place.api.change("roleUpdate", { id, ...changes }),
    done: "The changes are saved.",
    then: refresh,
  });
}

function remove(place, roles, { id, key, name }) {
  const heirs = roles.filter(
    (role) => role.id !== id && role.key !== "owner" && place.canGive(role.permissions),
  );
  confirmDialog({
    title: `Delete the role ${name}`,
    tenant: place.tenant,
    warning: "This cannot be undone.",
    word: key,
    fields: selectField("reassignToId", "Give those who hold it", [
      [null, "Nothing: stop if anyone holds it"],
      ...roleChoices(heirs),
    ]),
    label: "Delete",
    submit: (values) => place.api.change("roleDelete", { id, ...values }),
    done: "The role is deleted.",
    then: refresh,
  });
}
