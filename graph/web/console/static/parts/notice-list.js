// Notices and FAQs, which differ only in their words.
import { gql } from "../app/transport.js";
import { confirmDialog, formDialog } from "../kit/dialogs.js";
import { h } from "../kit/dom.js";
import { addButton, badge } from "../kit/elements.js";
import { requiredField, selectField } from "../kit/fields.js";
import { day } from "../kit/format.js";
import { withoutNulls } from "../kit/forms.js";
import { pagedList } from "../kit/lists.js";
import { menu } from "../kit/popovers.js";
import { empty } from "../kit/views.js";
import { organizationPicker, productChoices } from "./pickers.js";

const NOTICES = gql`
  query ($kind: NoticeKind, $after: String) {
    notices(kind: $kind, first: 20, after: $after) {
      nodes { id title body postedAt postedFrom viewerCanEdit organization { name } tenant { name slug } }
      pageInfo { hasNextPage endCursor }
      totalCount
    }
  }
`;
const WORDING = {
  NOTICE: { noun: "notice", title: "Title", body: "Text" },
  FAQ: { noun: "FAQ", title: "Question", body: "Answer" },
};

function sourceOf({ postedFrom, organization, tenant }) {
  if (postedFrom === "ORGANIZATION") return organization?.name ?? "higher up";
  return tenant?.name ?? `the ${postedFrom.toLowerCase()}`;
}

export function notices(place, kind) {
  const { noun } = WORDING[kind];
  const item = (notice) =>
    h(
      "article.card.post",
      h(
        "header",
        h("h2", notice.title),
        notice.viewerCanEdit && actions(place, kind, notice, list.reload),
      ),
      h("p.prose", notice.body),
      h("footer", badge(`From ${sourceOf(notice)}`), day(notice.postedAt)),
    );
  const list = pagedList({
    look: "groups",
    load: async (after) => (await place.api.query(NOTICES, { kind, after })).notices,
    empty: h(
      ".card",
      empty("board", `No ${noun}s yet`, "What is posted for you will show up here."),
    ),
    item,
  });
  return {
    list,
    action:
      place.can("board.post") && addButton(`New ${noun}`, () => post(place, kind, list.reload)),
  };
}

const fieldsOf = (kind, { title, body } = {}) => [
  requiredField("title", WORDING[kind].title, { value: title }),
  requiredField("body", WORDING[kind].body, { value: body, rows: 6 }),
];

async function audience(place) {
  const label = "Shown to everyone in";
  if (!place.tenant) {
    const platform = place.level === "PLATFORM_ADMIN" ? [[null, "The whole platform"]] : [];
    return selectField("sourceId", label, [...platform, ...(await productChoices(place))]);
  }
  const scope = place.wholeTenant
    ? { none: `All of ${place.tenant.name}` }
    : { value: place.membership?.organization };
  return organizationPicker(place, "sourceId", label, scope);
}

function tierOf(place, sourceId) {
  if (!place.tenant) return sourceId ? "PRODUCT" : "PLATFORM";
  return sourceId || !place.wholeTenant ? "ORGANIZATION" : "TENANT";
}

async function post(place, kind, then) {
  formDialog({
    title: `New ${WORDING[kind].noun}`,
    fields: [fieldsOf(kind), await audience(place)],
    label: "Post",
    submit: (values) =>
      place.api.change(
        "noticePost",
        withoutNulls({ kind, from: tierOf(place, values.sourceId), ...values }),
      ),
    done: "It is posted.",
    then,
  });
}

function actions(place, kind, notice, then) {
  const { id, title, tenant } = notice;
  const { noun } = WORDING[kind];
  const edit = () =>
    formDialog({
      title: `Edit the ${noun}`,
      fields: fieldsOf(kind, notice),
      label: "Save",
      submit: (_, changes) => place.api.change("noticeUpdate", { id, ...changes }),
      done: "The changes are saved.",
      then,
    });
  const remove = () =>
    confirmDialog({
      title: `Delete the ${noun}`,
      tenant,
      warning: `“${title}” goes for all its readers. This cannot be undone.`,
      word: tenant?.slug ?? "delete",
      label: "Delete",
      submit: () => place.api.change("noticeDelete", { id }),
      done: "It is deleted.",
      then,
    });
  return menu(`Actions for ${title}`, ["Edit", edit], ["Delete", remove, "bad"]);
}
