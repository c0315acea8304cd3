// Pages that only say why there is nothing to show.
import { h } from "../kit/dom.js";
import { message } from "../kit/views.js";
import { BASE } from "./navigation.js";

const home = () => h("a.button", { href: BASE }, "Go to the start page");

/** The same words for what does not exist and for what lies out of reach. */
export const notFound = () =>
  message("search", "Not found", "This does not exist, or it is outside what you can see.", home());

export const forbidden = () =>
  message(
    "lock",
    "You do not have access to this page",
    "An admin can give you the permission it takes.",
    home(),
  );

export const suspendedTenant = (name, ...actions) =>
  message(
    "pause",
    `${name} is paused for now`,
    "Its account is suspended. You did nothing wrong, and nothing has been deleted. " +
      "Its owner or the support team can tell you more, and everything returns once it is resumed.",
    actions,
  );

export const awaitingApproval = (name) =>
  message(
    "clock",
    "Waiting for approval",
    `An admin of ${name} has yet to approve your request to join.`,
  );

export const noTenant = () =>
  message(
    "building",
    "You are not in a tenant yet",
    "Ask an admin for an invitation, and follow the link in its mail.",
  );

/** Why a membership gives no way in. */
export function closedTo({ status, tenant }) {
  if (tenant.status === "SUSPENDED") return suspendedTenant(tenant.name);
  if (status === "PENDING") return awaitingApproval(tenant.name);
  return message(
    "pause",
    "Your membership is suspended",
    `An admin of ${tenant.name} can restore it.`,
  );
}
