// The fields with which rights are handed out. They offer nothing beyond the viewer's own.
import { LEVELS, isTenantWide, rank } from "../app/place.js";
import { gql } from "../app/transport.js";
import { h } from "../kit/dom.js";
import { checkbox, groupField, selectField, sideBySide } from "../kit/fields.js";
import { choicesOf, words } from "../kit/format.js";
import { organizationPicker } from "./pickers.js";

const ROLES = gql`query { tenant { roles { id key name active permissions } } }`;
const PERMISSIONS = gql`
  query {
    tenant { product { builtInPermissions { name description } permissions { name description } } }
  }
`;

export const levelsOfMembers = (place) =>
  LEVELS.slice(Math.max(rank(place.level), rank("TENANT_ADMIN")));

export async function givableRoles(place) {
  const roles = (await place.api.query(ROLES)).tenant.roles ?? [];
  const mayGive = (role) =>
    place.canGive(role.permissions) && (role.key !== "owner" || place.actsAsOwner);
  return roles.filter((role) => role.active && mayGive(role));
}

export const roleChoices = (roles) => roles.map(({ id, name }) => [id, name]);

export async function knownPermissions(place) {
  const { product } = (await place.api.query(PERMISSIONS)).tenant;
  return [...product.builtInPermissions, ...product.permissions];
}

export const bySubject = (permissions) => [
  ...Map.groupBy(permissions, ({ name }) => name.split(".")[0]),
];

/** Organization, level and role: of `member`, or of someone new who starts in `organization`. */
export async function seatFields(place, { member, organization = member?.organization } = {}) {
  const roles = await givableRoles(place);
  const others = roleChoices(roles.filter(({ id }) => id !== member?.role.id));
  const first = member ? [member.role.id, member.role.name] : [null, "The usual one for the level"];
  const unplaced = place.wholeTenant ? "None: they reach the whole tenant" : undefined;
  const usual = place.wholeTenant ? "The usual place for newcomers" : "Your own organization";
  return [
    organizationPicker(place, "organizationId", "Organization", {
      value: organization,
      active: true,
      none: member ? unplaced : usual,
      hint: "They see this organization and all below it. A tenant admin sees the whole tenant.",
    }),
    sideBySide(
      selectField("level", "Level", choicesOf(levelsOfMembers(place)), {
        value: member?.level ?? "MEMBER",
      }),
      roles.length > 0 && selectField("roleId", "Role", [first, ...others]),
    ),
  ];
}

export function reachInWords({ level, organization }) {
  if (isTenantWide(level)) return `the whole tenant, as a ${words(level).toLowerCase()}`;
  if (!organization) return "the whole tenant, since they sit in no organization";
  return `${organization.name} and everything below it, since that is where they sit`;
}

const covers = (grant, name) =>
  grant === name || grant === "*" || (grant.endsWith(".*") && name.startsWith(grant.slice(0, -1)));

/** A box for each permission. A glob among `grants` is kept while all that it matches is ticked. */
export function grantsField(place, name, label, known, grants = []) {
  const boxes = new Map();
  function box({ name, description }) {
    const checked = grants.some((grant) => covers(grant, name));
    const disabled = !checked && !place.canGive([name]);
    const element = checkbox(words(name.slice(name.indexOf(".") + 1)), {
      checked,
      disabled,
      "aria-label": name,
    });
    boxes.set(name, element.control);
    return Object.assign(element, { title: description });
  }
  const row = ([subject, permissions]) =>
    h("div", h("strong", words(subject)), h("div", permissions.map(box)));
  function read() {
    const names = [...boxes.keys()];
    const isTicked = (name) => boxes.get(name).checked;
    const kept = grants.filter((grant) =>
      names.every((name) => !covers(grant, name) || isTicked(name)),
    );
    return [
      ...kept,
      ...names.filter((name) => isTicked(name) && !kept.some((grant) => covers(grant, name))),
    ];
  }
  return groupField(name, label, h(".grants", bySubject(known).map(row)), read);
}
