import { gql } from "../app/transport.js";
import { dialog } from "../kit/dialogs.js";
import { h } from "../kit/dom.js";
import { button, facts, heading, status, titled } from "../kit/elements.js";
import { dayField, filterBar, listField } from "../kit/fields.js";
import { actorName, moment, words } from "../kit/format.js";
import { withoutNulls } from "../kit/forms.js";
import { pagedTable, table } from "../kit/lists.js";
import { empty } from "../kit/views.js";
import { organizationPicker } from "../parts/pickers.js";

const EVENTS = gql`
  query ($filter: AuditFilter, $after: String) {
    auditEvents(filter: $filter, after: $after) {
      nodes {
        action sensitivity occurredAt targetId changes
        actor { kind name } tenant { name } organization { name }
      }
      pageInfo { hasNextPage endCursor }
    }
  }
`;
// An event holds ids. Their names are looked up, and show only if the records are in reach.
const NAMES = gql`
  query ($ids: [ID!]!) {
    nodes(ids: $ids) {
      id
      ... on Member { name } ... on Organization { name } ... on Role { name } ... on Tenant { name }
      ... on ApiClient { name } ... on Product { name } ... on User { name }
      ... on Invitation { name: email } ... on Webhook { name: url }
    }
  }
`;

export default function audit(place) {
  const onchange = () => list.reload();
  const fields = [
    listField("actions", "Action", { onchange, placeholder: "Such as member.*" }),
    place.tenant &&
      organizationPicker(place, "organizationId", "Organization", {
        none: "All organizations",
        onchange,
      }),
    dayField("since", "From", { onchange }),
    dayField("until", "To", { onchange, end: true }),
  ].filter(Boolean);
  async function load(after) {
    const chosen = Object.fromEntries(fields.map((field) => [field.dataset.name, field.read()]));
    const filter = withoutNulls({ ...chosen, tenantId: place.tenant?.id });
    const page = (await place.api.query(EVENTS, { filter, after })).auditEvents;
    const names = await namesOf(place, page?.nodes.map(({ targetId }) => targetId) ?? []);
    page?.nodes.forEach((event) => (event.target = names.get(event.targetId)));
    return page;
  }
  const list = pagedTable({
    label: "Audit events",
    load,
    empty: empty("clock", "No events match", "Every change in your reach is recorded here."),
    columns: {
      What: ({ action, target }) => titled(words(action), target),
      Who: ({ actor }) => actorName(actor),
      Where: ({ tenant, organization }) => (place.tenant ? organization : tenant)?.name,
      When: ({ occurredAt }) => moment(occurredAt),
      Kind: ({ sensitivity }) => status(sensitivity),
      Actions: (event) => button("Details", () => details(place, event), { look: "small" }),
    },
  });
  return [
    heading("Audit log", "Who changed what, the newest first."),
    filterBar(fields),
    h(".card", list),
  ];
}

async function namesOf(place, values) {
  const ids = [...new Set(values)].filter((id) => typeof id === "string");
  const { nodes } = await place.api.query(NAMES, { ids });
  return new Map(nodes.filter(Boolean).map(({ id, name }) => [id, name]));
}

async function details(place, { action, actor, occurredAt, targetId, changes }) {
  const rows = Object.entries(changes).map(([name, change]) => ({ name, ...change }));
  const mentioned = rows
    .filter(({ name }) => name.endsWith("Id"))
    .flatMap((row) => [row.old, row.new]);
  const names = await namesOf(place, [targetId, ...mentioned]);
  const asText = (value) => (typeof value === "string" ? value : JSON.stringify(value));
  const shown = (value) => (value == null ? null : (names.get(value) ?? asText(value)));
  const columns = {
    Field: ({ name }) => h("code", name),
    Before: (row) => shown(row.old),
    After: (row) => shown(row.new),
  };
  dialog({ title: words(action), lead: h("code", action), look: "wide" }, () =>
    h(
      ".dialog-list",
      h(
        ".padded",
        facts({ Who: actorName(actor), When: moment(occurredAt), About: shown(targetId) }),
      ),
      table({ label: "Changes", rows, columns, empty: empty("check", "No values changed") }),
    ),
  );
}
