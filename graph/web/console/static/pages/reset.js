import {
  address,
  BASE,
  forgetMailedToken,
  mailedToken,
  redirect,
  refresh,
} from "../app/navigation.js";
import { anonymous, keepSession } from "../app/session.js";
import { fill, h } from "../kit/dom.js";
import { button, link, toast } from "../kit/elements.js";
import { emailField, passwordField } from "../kit/fields.js";
import { form } from "../kit/forms.js";
import { message } from "../kit/views.js";
import { panel, panelLinks, useBrandOf } from "../parts/doorway.js";

const backToLogin = () => panelLinks(link(address("login"), "Back to the login"));

export default async function reset() {
  await useBrandOf();
  const view = h(".panels");
  const token = mailedToken();
  return fill(view, token ? choosePassword(view, token) : askForLink(view));
}

function askForLink(view) {
  async function submit({ email }) {
    await anonymous.change("passwordResetRequest", { email });
    const text = `If ${email} has an account, a link to choose a new password is on its way.`;
    fill(view, message("mail", "Check your inbox", text, backToLogin()));
  }
  const fields = emailField("email", "E-mail address", { autocomplete: "username" });
  const lead = "We will mail you a link to choose a new one.";
  return panel(
    "Reset your password",
    lead,
    form({ fields, submit, label: "Send the link" }),
    backToLogin(),
  );
}

function choosePassword(view, token) {
  async function submit({ newPassword }) {
    let payload;
    try {
      payload = await anonymous.change(
        "passwordReset { session { accessToken refreshToken expiresIn } }",
        { token, newPassword },
      );
    } catch (error) {
      if (!error.code?.startsWith("TOKEN_")) throw error;
      forgetMailedToken();
      const again = button("Ask for a new link", refresh, { look: "primary" });
      return fill(
        view,
        message("clock", "This link no longer works", "It was used, or it is too old.", again),
      );
    }
    forgetMailedToken();
    await keepSession(payload.session);
    toast("Your password is changed.");
    redirect(BASE);
  }
  const fields = passwordField("newPassword", "New password", "new-password");
  const lead = "You will be logged out everywhere else.";
  return panel(
    "Choose a new password",
    lead,
    form({ fields, submit, label: "Set the password" }),
    backToLogin(),
  );
}
