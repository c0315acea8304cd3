import { refresh } from "../app/navigation.js";
import { findTenants, switchTo } from "../app/switcher.js";
import { gql } from "../app/transport.js";
import { fill, h } from "../kit/dom.js";
import { button, heading, note, toast } from "../kit/elements.js";
import { filterBar, searchField, selectField } from "../kit/fields.js";
import { choicesOf } from "../kit/format.js";
import { withoutNulls } from "../kit/forms.js";
import { picker } from "../kit/picker.js";
import { addMember, invite } from "../parts/inviting.js";
import { memberGroups } from "../parts/member-groups.js";
import { organizationPicker } from "../parts/pickers.js";

const START = gql`
  query ($surface: String!) {
    viewer { filterOptions { levels tenant organization } }
    savedFilter(surface: $surface) { filter resolution }
  }
`;
const NAME = gql`query ($id: ID!) { organization(id: $id) { id name } }`;
const STAFF_LEVELS = ["PLATFORM_ADMIN", "SAAS_ADMIN"];
const STATUSES = choicesOf(["ACTIVE", "PENDING", "SUSPENDED", "REMOVED"]);

export default async function members(place) {
  const surface = place.tenant ? "console.members" : "console.platform.members";
  const { viewer, savedFilter } = await place.api.query(START, { surface });
  const options = viewer.filterOptions;
  const levels = options.levels.filter((level) => !STAFF_LEVELS.includes(level));
  const { filter, organization } = await restored(place, { ...options, levels }, savedFilter);
  const groups = h("div", memberGroups(withoutNulls(filter)));
  const hint = h(
    "div",
    savedFilter?.resolution === "RESEEDED" && place.tenant && reseeded(place.tenant),
  );

  // One save after another, or an earlier filter could be the one that is remembered.
  let saving = Promise.resolve();
  function apply(changes) {
    const chosen = withoutNulls(Object.assign(filter, changes));
    fill(hint);
    fill(groups, memberGroups(chosen));
    saving = saving
      .then(() => place.api.change("savedFilterSet", { surface, filter: chosen }))
      .catch(report);
  }

  function chooseTenant(tenant) {
    if (tenant && tenant.id !== place.tenant?.id) switchTo(tenant, "members").catch(report);
    else apply({ tenantId: tenant?.id });
  }

  const one = (name) => (value) => apply({ [name]: value && [value] });
  const filters = filterBar(
    searchField("Name or e-mail", filter.search, (search) => apply({ search })),
    options.tenant &&
      picker("tenantId", "Tenant", {
        search: findTenants,
        value: filter.tenantId && place.tenant,
        none: "All tenants",
        onchange: chooseTenant,
      }),
    options.organization &&
      place.tenant &&
      organizationPicker(place, "organizationId", "Organization", {
        value: organization,
        none: "All organizations",
        onchange: (chosen) => apply({ organizationId: chosen?.id }),
      }),
    selectField("levels", "Level", [[null, "All levels"], ...choicesOf(levels)], {
      value: filter.levels?.[0],
      onchange: one("levels"),
    }),
    selectField("statuses", "Status", STATUSES, {
      value: filter.statuses?.[0],
      onchange: one("statuses"),
    }),
  );
  const actions = place.tenant &&
    place.canOverMembers("members.create") && [
      button("Add a member", () => addMember(place, { then: refresh })),
      button("Invite", () => invite(place, {}), { look: "primary", symbol: "mail" }),
    ];
  return [
    heading("Members", "Everyone in your reach, by tenant and organization.", actions),
    filters,
    hint,
    groups,
  ];
}

const report = (error) => toast(error.message, "bad");
const reseeded = (tenant) => note("info", `Your filters now apply to ${tenant.name}.`);

/** Keeps only the parts that have a control here, so that no filter works unseen. */
async function restored(place, options, saved) {
  const { search, statuses, levels, tenantId, organizationId: id } = saved?.filter ?? {};
  const allTenants = options.tenant && saved?.resolution === "APPLIED" && !tenantId;
  const mayPick = id && options.organization && place.tenant && place.can("organizations.view");
  const organization = mayPick ? (await place.api.query(NAME, { id })).organization : null;
  const filter = {
    search,
    statuses: statuses?.slice(0, 1),
    levels: options.levels.includes(levels?.[0]) ? [levels[0]] : null,
    tenantId: allTenants ? null : place.tenant?.id,
    organizationId: organization?.id,
  };
  return { filter, organization };
}
