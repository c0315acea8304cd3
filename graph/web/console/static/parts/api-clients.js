import { gql } from "../app/transport.js";
import { confirmDialog, formDialog, secretsDialog } from "../kit/dialogs.js";
import { button, card, status, titled } from "../kit/elements.js";
import { dayField, requiredField, selectField, sideBySide } from "../kit/fields.js";
import { moment, words } from "../kit/format.js";
import { withoutNulls } from "../kit/forms.js";
import { pagedTable } from "../kit/lists.js";
import { menu } from "../kit/popovers.js";
import { empty } from "../kit/views.js";
import { givableRoles, roleChoices } from "./grants.js";
import { organizationPicker } from "./pickers.js";

const CLIENTS = gql`
  query ($after: String) {
    tenant {
      apiClients(after: $after) {
        nodes { id name kind clientId revoked expiresAt lastUsedAt role { name permissions } organization { name } }
        pageInfo { hasNextPage endCursor }
        totalCount
      }
    }
  }
`;
const KINDS = [
  ["OAUTH", "OAuth: trades a secret for short tokens"],
  ["TOKEN", "Token: the secret is the bearer token"],
];
const GRACES = [
  [0, "At once"],
  [3600, "In an hour"],
  [86400, "In a day"],
];

function statusOf({ revoked, expiresAt }) {
  if (revoked) return "REVOKED";
  return expiresAt && new Date(expiresAt) < new Date() ? "EXPIRED" : "ACTIVE";
}

export function apiClients(place) {
  const mayManage = place.can("integrations.manage");
  const list = pagedTable({
    label: "API clients",
    load: async (after) => (await place.api.query(CLIENTS, { after })).tenant.apiClients,
    empty: empty("key", "No API clients yet"),
    columns: {
      Client: ({ name, clientId }) => titled(name, clientId),
      Kind: ({ kind }) => words(kind),
      Role: ({ role, organization }) => titled(role.name, organization?.name),
      Status: (client) => status(statusOf(client)),
      "Last used": ({ lastUsedAt }) => moment(lastUsedAt),
      Actions: mayManage && ((client) => actions(place, client, list.reload)),
    },
  });
  const add =
    mayManage &&
    place.can("roles.view") &&
    button("New client", () => create(place, list.reload), { symbol: "plus" });
  return card(
    { title: "API clients", lead: "Each calls the API with a role of its own.", actions: add },
    list,
  );
}

const showing =
  (then) =>
  ({ apiClient, secret }) => {
    const isOAuth = apiClient.kind === "OAUTH";
    secretsDialog(
      apiClient.name,
      isOAuth ? { "Client id": apiClient.clientId, Secret: secret } : { Token: secret },
    );
    then();
  };

async function create(place, then) {
  const roles = (await givableRoles(place)).filter(({ key }) => key !== "owner");
  formDialog({
    title: "New API client",
    fields: [
      requiredField("name", "Name"),
      selectField("kind", "Kind", KINDS),
      organizationPicker(place, "organizationId", "Reach", {
        active: true,
        none: place.wholeTenant ? "The whole tenant" : "Your own organization",
      }),
      sideBySide(
        selectField("roleId", "Role", roleChoices(roles), {
          value: roles.find(({ key }) => key === "member")?.id,
        }),
        dayField("expiresAt", "Last day, if any", { end: true }),
      ),
    ],
    label: "Create",
    submit: (values) =>
      place.api.change(
        "apiClientCreate { apiClient { name kind clientId } secret }",
        withoutNulls(values),
      ),
    then: showing(then),
  });
}

function actions(place, client, then) {
  const { id, name, revoked, role } = client;
  if (revoked || !place.canGive(role.permissions)) return null;
  const ask = (options) => () => confirmDialog({ tenant: place.tenant, word: name, ...options });
  const rotate = ask({
    title: `New secret for ${name}`,
    warning: "Programs that use the old secret stop working when it ends.",
    fields: selectField("graceSeconds", "The old secret ends", GRACES),
    label: "Replace the secret",
    submit: ({ graceSeconds }) =>
      place.api.change("apiClientRotate { apiClient { name kind clientId } secret }", {
        id,
        graceSeconds,
      }),
    then: showing(then),
  });
  const revoke = ask({
    title: `Revoke ${name}`,
    warning: "Its secret and its tokens stop working at once. This cannot be undone.",
    label: "Revoke",
    submit: ({ confirm }) => place.api.change("apiClientRevoke", { id, confirm }),
    done: `${name} is revoked.`,
    then,
  });
  return menu(`Actions for ${name}`, ["Replace the secret", rotate], ["Revoke", revoke, "bad"]);
}
