// How people join. A tenant and a product set the same things; what is left empty is inherited.
import { gql } from "../app/transport.js";
import { listField, selectField, sideBySide, textField } from "../kit/fields.js";
import { choicesOf, words } from "../kit/format.js";

export const SIGNUP = gql`
  fragment Signup on SignupSettings { policy defaultOrgCode defaultLevel redirect allowedDomains }
`;

const POLICIES = [
  ["DISABLED", "Closed"],
  ["INVITATION", "By invitation only"],
  ["APPROVAL", "Open, with approval by an admin"],
  ["AUTO", "Open"],
];
const LEVELS = choicesOf(["ORGANIZATION_ADMIN", "WORKSPACE_ADMIN", "GROUP_LEADER", "MEMBER"]);

export function signupFields(own, effective = {}) {
  const inherited = (name, spell = String) =>
    own[name] == null && effective[name]?.length ? `Default: ${spell(effective[name])}` : "Default";
  const choice = (name, label, choices) => {
    const usual = inherited(name, (value) => new Map(choices).get(value) ?? words(value));
    return selectField(name, label, [[null, usual], ...choices], { value: own[name] });
  };
  const text = (name, hint) => ({ value: own[name], placeholder: inherited(name), hint });
  return [
    sideBySide(
      choice("policy", "Who may sign up", POLICIES),
      choice("defaultLevel", "Level of newcomers", LEVELS),
    ),
    sideBySide(
      textField("defaultOrgCode", "Organization of newcomers", text("defaultOrgCode", "Its code.")),
      textField(
        "redirect",
        "Where the product sends them",
        text("redirect", "A path, such as /app."),
      ),
    ),
    listField(
      "allowedDomains",
      "Allowed e-mail domains",
      text("allowedDomains", "Set apart by commas."),
    ),
  ];
}
