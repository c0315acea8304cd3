import { gql } from "../app/transport.js";
import { confirmDialog, dialog, formDialog, secretsDialog } from "../kit/dialogs.js";
import { h } from "../kit/dom.js";
import { button, card, status, titled } from "../kit/elements.js";
import { checkField, listField, requiredField } from "../kit/fields.js";
import { counted, moment } from "../kit/format.js";
import { pagedTable } from "../kit/lists.js";
import { menu } from "../kit/popovers.js";
import { empty } from "../kit/views.js";

const WEBHOOKS = gql`
  query ($after: String) {
    tenant {
      webhooks(after: $after) { nodes { id url actions active } pageInfo { hasNextPage endCursor } totalCount }
    }
  }
`;
const DELIVERIES = gql`
  query ($id: ID!, $after: String) {
    node(id: $id) {
      ... on Webhook {
        deliveries(first: 20, after: $after) {
          nodes { id action status attempts responseStatus failure createdAt }
          pageInfo { hasNextPage endCursor }
          totalCount
        }
      }
    }
  }
`;

const mayManage = (place) => place.canTenantWide("integrations.manage");

export function webhooks(place) {
  if (!place.wholeTenant) return null;
  const list = pagedTable({
    label: "Webhooks",
    load: async (after) => (await place.api.query(WEBHOOKS, { after })).tenant.webhooks,
    empty: empty("upload", "No webhooks yet"),
    columns: {
      Address: ({ url, actions }) => titled(url, actions.join(", ")),
      Status: ({ active }) => status(active ? "ACTIVE" : "INACTIVE"),
      Actions: (webhook) =>
        menu(
          `Actions for ${webhook.url}`,
          ["Deliveries", () => deliveries(place, webhook)],
          mayManage(place) && ["Edit", () => edit(place, webhook, list.reload)],
          mayManage(place) && ["Delete", () => remove(place, webhook, list.reload), "bad"],
        ),
    },
  });
  const add =
    mayManage(place) && button("New webhook", () => create(place, list.reload), { symbol: "plus" });
  return card(
    { title: "Webhooks", lead: "Each is told of changes as they happen.", actions: add },
    list,
  );
}

const fieldsOf = ({ url, actions }) => [
  requiredField("url", "Address", { value: url, type: "url", placeholder: "https://" }),
  listField("actions", "Events", {
    value: actions,
    required: true,
    hint: "Names or globs, such as member.* or organization.moved.",
  }),
];

function create(place, then) {
  formDialog({
    title: "New webhook",
    lead: "It is told only of what you may see yourself.",
    fields: fieldsOf({ actions: ["*"] }),
    label: "Create",
    submit: (values) => place.api.change("webhookCreate { secret }", values),
    then({ secret }) {
      secretsDialog("The webhook is created", { "Signing secret": secret });
      then();
    },
  });
}

function edit(place, webhook, then) {
  formDialog({
    title: "Edit the webhook",
    fields: [fieldsOf(webhook), checkField("active", "Active", webhook.active)],
    label: "Save",
    submit: (_, changes) => place.api.change("webhookUpdate", { id: webhook.id, ...changes }),
    done: "The changes are saved.",
    then,
  });
}

function remove(place, { id, url }, then) {
  confirmDialog({
    title: "Delete the webhook",
    tenant: place.tenant,
    warning: `${url} is told of nothing more. This cannot be undone.`,
    word: place.tenant.slug,
    label: "Delete",
    submit: () => place.api.change("webhookDelete", { id }),
    done: "The webhook is deleted.",
    then,
  });
}

function deliveries(place, { id, url }) {
  async function again(deliveryId) {
    await place.api.change("webhookRedeliver", { deliveryId });
    await list.reload();
  }
  const list = pagedTable({
    label: "Deliveries",
    load: async (after) => (await place.api.query(DELIVERIES, { id, after })).node?.deliveries,
    empty: empty("clock", "Nothing has been sent yet"),
    columns: {
      Event: ({ action, createdAt }) => titled(action, moment(createdAt)),
      Status: (delivery) => status(delivery.status),
      Answer: ({ responseStatus, failure, attempts }) =>
        titled(failure ?? responseStatus ?? "None yet", counted(attempts, "attempt")),
      Actions:
        mayManage(place) &&
        ((delivery) =>
          delivery.status !== "PENDING" &&
          button("Send again", () => again(delivery.id), { look: "small" })),
    },
  });
  dialog({ title: "Deliveries", lead: url, look: "wide" }, () => h(".dialog-list", list));
}
