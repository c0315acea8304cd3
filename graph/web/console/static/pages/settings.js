import { address, BASE, navigate, refresh } from "../app/navigation.js";
import { gql } from "../app/transport.js";
import { copyable } from "../kit/dialogs.js";
import { h } from "../kit/dom.js";
import { button, heading } from "../kit/elements.js";
import { jsonField, numberField, requiredField, sideBySide, textField } from "../kit/fields.js";
import { counted } from "../kit/format.js";
import { settingsCard, settingsRow } from "../parts/settings-card.js";
import { SIGNUP, signupFields } from "../parts/signup-fields.js";
import { tenantActions } from "../parts/tenant-changes.js";

const SETTINGS = gql`
  query {
    tenant {
      name domain
      settings { signup { ...Signup } effectiveSignup { ...Signup } custom }
      billing { plan email seatLimit seatsUsed }
    }
  }
  ${SIGNUP}
`;

export default async function settingsPage(place) {
  const { name, domain, settings, billing } = (await place.api.query(SETTINGS)).tenant;
  const mayEdit = place.canTenantWide("settings.edit") || place.can("admin.tenants.edit");
  const update = (input) => place.api.change("tenantUpdate", input);
  const naming = sideBySide(
    requiredField("name", "Name", { value: name }),
    textField("domain", "Domain", { value: domain }),
  );
  const signupLink = copyable(
    "The page where people sign up",
    location.origin + address("signup", place.tenant.slug),
  );
  const actions = tenantActions(place, place.tenant, {
    changed: refresh,
    deleted: () => navigate(BASE),
  });
  const action = ([label, run, look]) => button(`${label} the tenant`, run, { look });
  return [
    heading(
      "Settings",
      mayEdit ? `These apply to all of ${name}.` : "You may read these, but not change them.",
    ),
    settingsCard(
      "General",
      `Its short name in addresses is ${place.tenant.slug}.`,
      naming,
      mayEdit && ((changes) => update(changes).then(() => changes.name && refresh())),
    ),
    settings && [
      settingsCard(
        "Signing up",
        "Invitations work whatever you choose here.",
        [signupFields(settings.signup, settings.effectiveSignup), mayEdit && signupLink],
        mayEdit && ((signup) => update({ signup })),
      ),
      settingsCard(
        "Custom settings",
        "For the product's own use.",
        jsonField("custom", "A JSON object", settings.custom),
        mayEdit && update,
      ),
    ],
    billing && billingCard(place, billing),
    actions.length > 0 &&
      settingsRow(
        "Danger zone",
        "These affect every member at once.",
        h(".actions.padded", actions.map(action)),
      ),
  ];
}

function billingCard(place, { plan, email, seatLimit, seatsUsed }) {
  const [mayManage, mayLimit] = [
    place.canTenantWide("billing.manage"),
    place.can("admin.tenants.edit"),
  ];
  const fields = [
    sideBySide(
      textField("plan", "Plan", { value: plan, disabled: !mayManage }),
      textField("email", "Where bills go", {
        value: email,
        inputmode: "email",
        disabled: !mayManage,
      }),
    ),
    numberField("seatLimit", "Seat limit", {
      value: seatLimit,
      min: 0,
      placeholder: "No limit",
      disabled: !mayLimit,
      hint: "Set by the product's staff.",
    }),
  ];
  const save = (changes) => place.api.change("billingUpdate", changes);
  return settingsCard(
    "Billing",
    `${counted(seatsUsed, "seat")} in use.`,
    fields,
    (mayManage || mayLimit) && save,
  );
}
