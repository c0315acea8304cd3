// Members in collapsible groups: by tenant, and within each by organization.
import { apiOf } from "../app/session.js";
import { gql } from "../app/transport.js";
import { h } from "../kit/dom.js";
import { muted } from "../kit/elements.js";
import { counted } from "../kit/format.js";
import { icon } from "../kit/icons.js";
import { pagedList } from "../kit/lists.js";
import { empty } from "../kit/views.js";
import { PEOPLE, peopleList } from "./people.js";

const TENANTS_OPEN_AT_FIRST = 2;
const TENANTS = gql`
  query ($filter: MemberFilter, $after: String) {
    memberGroups(by: TENANT, filter: $filter, first: 20, after: $after) {
      nodes { tenant { id slug name } count }
      pageInfo { hasNextPage endCursor }
      totalCount
    }
  }
`;
const ORGANIZATIONS = gql`
  query ($filter: MemberFilter, $groups: Int, $after: String, $members: Int, $afterMember: String) {
    memberGroups(by: ORGANIZATION, filter: $filter, first: $groups, after: $after) {
      edges {
        cursor
        node {
          organization { id name path }
          count
          members(first: $members, after: $afterMember) { ...People }
        }
      }
      pageInfo { hasNextPage endCursor }
      totalCount
    }
  }
  ${PEOPLE}
`;

const nobody = () => empty("people", "No members match", "Try other filters.");

/** `content` is built when the group is first opened. */
function group(look, open, summary, count, content) {
  const build = () => element.children.length === 1 && element.append(content());
  const line = h("summary", icon("right"), summary, h("span.count", counted(count, "member")));
  const element = h(`details.group.${look}`, { open, ontoggle: build }, line);
  if (open) build();
  return element;
}

export function memberGroups(filter) {
  return pagedList({
    look: "groups",
    empty: h(".card", nobody()),
    load: async (after) => (await apiOf().query(TENANTS, { filter, after })).memberGroups,
    item: ({ tenant, count }, at) =>
      group("card", at < TENANTS_OPEN_AT_FIRST, h("h2", tenant.name), count, () =>
        organizations(tenant, filter),
      ),
  });
}

function organizations(tenant, filter) {
  const fetch = async (variables) =>
    (await apiOf(tenant.slug).query(ORGANIZATIONS, { filter, ...variables })).memberGroups;

  // A group has no id. It is found again as the one after its neighbour's cursor.
  async function load(after) {
    const { edges, ...page } = await fetch({ groups: 20, after, members: 10 });
    return {
      ...page,
      nodes: edges.map(({ node }, at) => ({ ...node, after: edges[at - 1]?.cursor ?? after })),
    };
  }

  function item({ organization, count, members, after }) {
    async function more(afterMember) {
      const same = (await fetch({ groups: 1, after, members: 50, afterMember })).edges[0]?.node;
      if (!same || same.organization?.id !== organization?.id)
        throw new Error("The list has changed. Reload the page.");
      return same.members;
    }
    const summary = [h("h3", organization?.name ?? "No organization"), muted(organization?.path)];
    return group("inner", true, summary, count, () =>
      peopleList({ firstPage: members, load: more }),
    );
  }

  return pagedList({ look: "rows", load, item, empty: nobody() });
}
