// Moving an organization. It is offered only once the viewer has seen whom it affects.
import { formDialog } from "../kit/dialogs.js";
import { fill, h, turns } from "../kit/dom.js";
import { badge, muted, note } from "../kit/elements.js";
import { number } from "../kit/format.js";
import { loading } from "../kit/views.js";
import { person } from "../parts/people.js";
import { organizationPicker } from "../parts/pickers.js";

const MOST_NAMED = 50;

export function move(place, { id, name, ancestors }, then) {
  const preview = h(
    "div",
    { "aria-live": "polite" },
    muted("Choose a place to see who gains and loses access."),
  );
  const nextTurn = turns();

  async function onchange(parent) {
    const isCurrent = nextTurn();
    submitButton.disabled = true;
    fill(preview, loading());
    try {
      const effect = await place.api.change(
        "organizationMove { gainingAccess { name email } losingAccess { name email } }",
        { id, parentId: parent?.id ?? null, dryRun: true },
      );
      if (!isCurrent()) return;
      fill(
        preview,
        place.can("members.view")
          ? affected(effect)
          : note("warn", "You may not see whom this affects."),
      );
      submitButton.disabled = false;
    } catch (error) {
      if (isCurrent()) fill(preview, note("bad", error.message));
    }
  }

  const parent = organizationPicker(place, "parentId", "New parent", {
    value: ancestors[0],
    none: place.wholeTenant ? "None: the top of the tenant" : undefined,
    except: id,
    active: true,
    onchange,
  });
  const { submitButton } = formDialog({
    title: `Move ${name}`,
    lead: `Everything below it moves along, within ${place.tenant.name}.`,
    wide: true,
    fields: [parent, preview],
    label: "Move",
    submit: ({ parentId }) => place.api.change("organizationMove", { id, parentId }),
    done: `${name} is moved.`,
    then: () => then(id),
  }).querySelector("form");
  submitButton.disabled = true;
}

function affected({ gainingAccess, losingAccess }) {
  const side = (title, tone, members) =>
    h(
      "section.affected",
      { "aria-label": title },
      h("h3", title, badge(number(members.length), members.length ? tone : "plain")),
      members.length ? members.slice(0, MOST_NAMED).map(person) : muted("Nobody"),
      members.length > MOST_NAMED && muted(`and ${number(members.length - MOST_NAMED)} more`),
    );
  return h(
    ".side-by-side",
    side("Gaining access", "good", gainingAccess),
    side("Losing access", "bad", losingAccess),
  );
}
