import { useBrand } from "../app/brand.js";
import {
  address,
  forgetMailedToken,
  mailedToken,
  redirect,
  tenantAddress,
} from "../app/navigation.js";
import { awaitingApproval, suspendedTenant } from "../app/notices.js";
import { anonymous, apiOf, currentUser, keepSession, logIn } from "../app/session.js";
import { gql } from "../app/transport.js";
import { formDialog } from "../kit/dialogs.js";
import { fill, h } from "../kit/dom.js";
import { button, facts, link, note, toast } from "../kit/elements.js";
import { passwordField, textField } from "../kit/fields.js";
import { day } from "../kit/format.js";
import { form, withoutNulls } from "../kit/forms.js";
import { message } from "../kit/views.js";
import { panel, panelLinks } from "../parts/doorway.js";

const PREVIEW = gql`
  query ($token: String!) {
    invitationPreview(token: $token) {
      email tenantName organizationName expiresAt name needsLogin
      brand { name logoUrl color }
    }
  }
`;

const deadLink = () =>
  message(
    "clock",
    "This invitation no longer works",
    "It was used, withdrawn or replaced, or it is too old. Ask whoever invited you for a new one.",
    h("a.button", { href: address("login") }, "Go to the login"),
  );

export default async function accept() {
  const token = mailedToken();
  const invitation = token && (await anonymous.query(PREVIEW, { token })).invitationPreview;
  if (!invitation) return deadLink();
  useBrand(invitation.brand);
  const { email, tenantName, organizationName, expiresAt, needsLogin } = invitation;
  const user = await currentUser().catch(() => null);
  // An account whose mailbox was never proved gets a new password, even while it is logged in.
  const isReady = needsLogin && user?.email === email;
  const isSomeoneElse = user !== null && user.email !== email;

  async function join({ name, password }) {
    if (!isReady && needsLogin) await logIn({ email, password });
    const [api, input] = needsLogin ? [apiOf(), {}] : [anonymous, { name, password }];
    const { member, session } = await api.change(
      "invitationAccept { member { status tenant { slug } } session { accessToken refreshToken expiresIn } }",
      withoutNulls({ token, ...input }),
    );
    forgetMailedToken();
    if (session) await keepSession(session);
    if (member.status === "PENDING") return fill(view, awaitingApproval(tenantName));
    toast(`Welcome to ${tenantName}.`);
    redirect(tenantAddress(member.tenant.slug));
  }

  function explain(error) {
    if (error.code === "TENANT_SUSPENDED") return fill(view, suspendedTenant(tenantName));
    if (error.code?.startsWith("TOKEN_")) return fill(view, deadLink());
    throw error;
  }

  const decline = () =>
    formDialog({
      title: "Decline the invitation",
      fields: h(
        "p",
        `The link will stop working. To join ${tenantName} later, you will need a new one.`,
      ),
      label: "Decline",
      look: "danger",
      submit: () => anonymous.change("invitationDecline", { token }),
      then() {
        forgetMailedToken();
        fill(view, message("check", "Invitation declined", `You have not joined ${tenantName}.`));
      },
    });

  const fields = [
    isSomeoneElse &&
      note("warn", `You are logged in as ${user.email}. Accepting logs you in as ${email}.`),
    !isReady &&
      (needsLogin
        ? passwordField("password", "Your password", "current-password")
        : newAccount(invitation)),
  ];
  const view = h(
    ".panels",
    panel(
      `Join ${tenantName}`,
      "You have been invited.",
      facts({
        "E-mail address": email,
        Organization: organizationName ?? false,
        "Good until": day(expiresAt),
      }),
      form({
        fields,
        label: "Accept the invitation",
        submit: (values) => join(values).catch(explain),
        beside: button("Decline", decline, { look: "quiet" }),
      }),
      needsLogin && !isReady && panelLinks(link(address("reset"), "Forgot your password?")),
    ),
  );
  return view;
}

const newAccount = ({ name }) => [
  textField("name", "Your name", { value: name, autocomplete: "name" }),
  passwordField("password", "Choose a password", "new-password"),
];
