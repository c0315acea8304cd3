// Bringing people in: by invitation, or at once.
import { formDialog, secretsDialog } from "../kit/dialogs.js";
import { toast } from "../kit/elements.js";
import {
  checkField,
  emailField,
  listField,
  requiredField,
  selectField,
  sideBySide,
} from "../kit/fields.js";
import { counted } from "../kit/format.js";
import { withoutNulls } from "../kit/forms.js";
import { seatFields } from "./grants.js";

const LIFETIMES = [1, 7, 14, 30].map((days) => [days, counted(days, "day")]);

export async function invite(place, { organization, then }) {
  const addresses = listField("emails", "E-mail addresses", {
    required: true,
    rows: 2,
    hint: "One or more, set apart by commas or lines.",
  });
  const links = {};
  let made = 0;

  // One refused address stops no other. It stays in the field, to be mended and sent again.
  async function submit({ emails, ...seat }) {
    const invitations = (emails ?? [""]).map((email) => withoutNulls({ email, ...seat }));
    const { results } = await place.api.change(
      "invitationBulkCreate { results { acceptUrl userErrors { message } } }",
      { invitations },
    );
    const refused = [];
    results.forEach(({ acceptUrl, userErrors: [error] }, at) => {
      const { email } = invitations[at];
      if (error) return refused.push({ email, ...error });
      made += 1;
      if (acceptUrl) links[email] = acceptUrl;
    });
    if (!refused.length) return;
    addresses.control.value = refused.map(({ email }) => email).join(", ");
    const lines = refused.map(({ email, message }) => `${email}: ${message}`);
    throw new Error(
      [...(made ? [`${counted(made, "invitation")} made. These are left:`] : []), ...lines].join(
        "\n",
      ),
    );
  }

  const dialog = formDialog({
    title: "Invite people",
    lead: `To ${place.tenant.name}`,
    label: "Invite",
    submit,
    fields: [
      addresses,
      await seatFields(place, { organization }),
      selectField("expiresInDays", "Good for", LIFETIMES, { value: 7 }),
      checkField("sendEmail", "Mail the link. Untick this to pass it on yourself.", true),
    ],
  });
  dialog.addEventListener("close", () => {
    if (!made) return;
    if (Object.keys(links).length) secretsDialog("Invitation links", links);
    else toast(`${counted(made, "invitation")} sent.`);
    then?.();
  });
}

export async function addMember(place, { organization, then }) {
  formDialog({
    title: "Add a member",
    lead: `They become a member of ${place.tenant.name} at once, with nothing to accept.`,
    label: "Add",
    done: "The member is added.",
    then,
    submit: (values) => place.api.change("memberAdd", withoutNulls(values)),
    fields: [
      sideBySide(requiredField("name", "Name"), emailField("email", "E-mail address")),
      await seatFields(place, { organization }),
    ],
  });
}
