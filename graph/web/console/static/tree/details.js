// The selected organization and its members.
import { notFound } from "../app/notices.js";
import { gql } from "../app/transport.js";
import { h } from "../kit/dom.js";
import { badge, button, segments } from "../kit/elements.js";
import { counted, number } from "../kit/format.js";
import { menu } from "../kit/popovers.js";
import { empty } from "../kit/views.js";
import { addMember, invite } from "../parts/inviting.js";
import { PEOPLE, peopleList } from "../parts/people.js";
import { create, edit, insertAbove, remove } from "./changes.js";
import { move } from "./move.js";

const CRUMBS = 4;
const ORGANIZATION = gql`
  query ($id: ID!) {
    organization(id: $id) {
      id name code type active
      ancestors { id name }
      children { totalCount }
      direct: memberCount
      all: memberCount(within: SUBTREE)
    }
  }
`;
const MEMBERS = gql`
  query ($id: ID!, $within: Extent, $after: String) {
    organization(id: $id) { members(first: 50, after: $after, within: $within, orderBy: LEVEL) { ...People } }
  }
  ${PEOPLE}
`;
const EXTENTS = [
  ["SUBTREE", "Whole subtree"],
  ["DIRECT", "Direct members"],
];

/** `page` has `show(id)` to select another node, `changed(id)` to reload, and the chosen `within`. */
export async function details(place, id, page) {
  const { organization } = await place.api.query(ORGANIZATION, { id });
  if (!organization) return notFound();
  const { name, code, type, active, ancestors, children, direct, all } = organization;
  function crumb(above) {
    return button(above.name, () => page.show(above.id), { look: "crumb" });
  }
  const figures = [
    all != null && `${counted(all, "member")} (${number(direct)} direct)`,
    children.totalCount > 0 && counted(children.totalCount, "suborganization"),
  ];
  return [
    h(
      ".details-head",
      h(
        "div",
        h(
          ".crumbs",
          ancestors.length > CRUMBS && h("span", "…"),
          ancestors.slice(0, CRUMBS).reverse().map(crumb),
        ),
        h("h2", name, h("code", code), type && badge(type), !active && badge("Inactive", "warn")),
        h("p.muted", figures.filter(Boolean).join(" · ")),
      ),
      h(".actions", actions(place, organization, page.changed)),
    ),
    place.can("members.view")
      ? members(place, id, page)
      : empty(
          "lock",
          "Members are not shown to you",
          "Your role lets you see the tree, but not who is in it.",
        ),
  ];
}

function actions(place, organization, then) {
  const act = (change) => () => change(place, organization, then);
  const welcome = (bring) => () =>
    bring(place, { organization, then: () => then(organization.id) });
  const isTop = !organization.ancestors.length && !place.wholeTenant;
  const [mayCreate, mayEdit, mayDelete] = ["create", "edit", "delete"].map((verb) =>
    place.can(`organizations.${verb}`),
  );
  const mayInvite = place.canOverMembers("members.create") && organization.active;
  return [
    mayInvite && button("Invite", welcome(invite), { symbol: "mail" }),
    mayCreate && organization.active && button("Add below", act(create), { symbol: "plus" }),
    menu(
      "More actions",
      mayEdit && ["Rename or edit", act(edit)],
      mayCreate && mayEdit && !isTop && ["Insert a level above", act(insertAbove)],
      mayEdit && !isTop && ["Move", act(move)],
      mayInvite && ["Add a member", welcome(addMember)],
      mayDelete && !isTop && ["Delete", act(remove), "bad"],
    ),
  ];
}

function members(place, id, page) {
  const list = peopleList({
    showOrganization: true,
    load: async (after) =>
      (await place.api.query(MEMBERS, { id, within: page.within, after })).organization?.members,
    empty: empty(
      "people",
      "Nobody here yet",
      "People who join this organization will show up here.",
    ),
  });
  function choose(within) {
    page.within = within;
    list.reload();
  }
  return [
    h(".details-bar", h("h3", "Members"), segments("Members shown", EXTENTS, page.within, choose)),
    list,
  ];
}
