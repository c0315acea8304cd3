import { gql } from "../app/transport.js";
import { confirmDialog, secretsDialog } from "../kit/dialogs.js";
import { h } from "../kit/dom.js";
import { button, card, heading, status, titled, toast } from "../kit/elements.js";
import { selectField } from "../kit/fields.js";
import { actorName, choicesOf, day, words } from "../kit/format.js";
import { pagedTable } from "../kit/lists.js";
import { menu } from "../kit/popovers.js";
import { empty } from "../kit/views.js";
import { levelsOfMembers } from "../parts/grants.js";
import { invite } from "../parts/inviting.js";
import { approvalActions } from "../parts/member-changes.js";
import { PEOPLE, person } from "../parts/people.js";

const INVITATIONS = gql`
  query ($status: InvitationStatus, $after: String) {
    tenant {
      invitations(status: $status, after: $after) {
        nodes { id email status level expiresAt role { name } organization { name } invitedBy { kind name } }
        pageInfo { hasNextPage endCursor }
        totalCount
      }
    }
  }
`;
const WAITING = gql`
  query ($after: String) { members(filter: { statuses: [PENDING] }, after: $after) { ...People } }
  ${PEOPLE}
`;
const STATUSES = [
  ...choicesOf(["PENDING", "ACCEPTED", "DECLINED", "REVOKED", "EXPIRED"]),
  [null, "All"],
];

export default function invitations(place) {
  const mayInvite = place.canOverMembers("members.create");
  const shown = selectField("status", h("span.unseen", "Status"), STATUSES, {
    onchange: () => list.reload(),
  });
  const list = pagedTable({
    label: "Invitations",
    load: async (after) =>
      (await place.api.query(INVITATIONS, { status: shown.read(), after })).tenant.invitations,
    empty: empty(
      "mail",
      "No invitations here",
      mayInvite && "Invite someone, and follow it here until they answer.",
    ),
    columns: {
      Invited: ({ email, invitedBy }) => titled(email, `By ${actorName(invitedBy)}`),
      Organization: ({ organization }) => organization?.name,
      As: ({ level, role }) => titled(words(level), `Role: ${role.name}`),
      Status: (invitation) => status(invitation.status),
      "Good until": ({ expiresAt }) => day(expiresAt),
      Actions: mayInvite && ((invitation) => actions(place, invitation, list.reload)),
    },
  });
  const waiting = pagedTable({
    label: "Waiting for approval",
    load: async (after) => (await place.api.query(WAITING, { after })).members,
    empty: empty("check", "Nobody is waiting"),
    columns: {
      Person: person,
      Organization: ({ organization }) => organization?.name,
      Actions:
        mayInvite && ((member) => h(".actions", approvalActions(place, member, waiting.reload))),
    },
  });
  const action =
    mayInvite &&
    button("Invite", () => invite(place, { then: list.reload }), {
      look: "primary",
      symbol: "mail",
    });
  return [
    heading("Invitations", `People on their way into ${place.tenant.name}.`, action),
    card({ title: "Invited", actions: shown }, list),
    card({ title: "Waiting for approval", lead: "People who signed up by themselves." }, waiting),
  ];
}

function actions(place, { id, email, status, level }, then) {
  async function resend() {
    const { acceptUrl } = await place.api.change("invitationResend { acceptUrl }", { id });
    if (acceptUrl) secretsDialog("The new invitation link", { [email]: acceptUrl });
    else toast(`A new link is on its way to ${email}.`);
    then();
  }
  const revoke = () =>
    confirmDialog({
      title: "Revoke the invitation",
      tenant: place.tenant,
      warning: "Its link stops working at once.",
      word: email,
      label: "Revoke",
      submit: () => place.api.change("invitationRevoke", { id }),
      done: "The invitation is revoked.",
      then,
    });
  const mayResend =
    ["PENDING", "EXPIRED"].includes(status) && levelsOfMembers(place).includes(level);
  return menu(
    `Actions for ${email}`,
    mayResend && ["Send again", resend],
    status === "PENDING" && ["Revoke", revoke, "bad"],
  );
}
