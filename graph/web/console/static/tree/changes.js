// Changes to the tree. Each ends by giving `then` the id of the organization to show.
import { gql } from "../app/transport.js";
import { confirmDialog, formDialog } from "../kit/dialogs.js";
import { h } from "../kit/dom.js";
import {
  checkbox,
  checkField,
  groupField,
  requiredField,
  sideBySide,
  textField,
} from "../kit/fields.js";
import { organizationPicker } from "../parts/pickers.js";

const SIBLINGS = gql`
  query ($id: ID!, $isRoot: Boolean!) {
    organization(id: $id) { parent { children(first: 100) { nodes { id name } } } }
    tenant @include(if: $isRoot) { rootOrganizations(first: 100) { nodes { id name } } }
  }
`;

const naming = ({ name, code, type } = {}) => [
  requiredField("name", "Name", { value: name }),
  sideBySide(
    requiredField("code", "Code", { value: code, hint: "Unique in the tenant." }),
    textField("type", "Type", { value: type, hint: "A free label, such as department." }),
  ),
];

function creation(place, parent, then, { fields, ...options }) {
  formDialog({
    fields: [naming(), fields],
    label: "Create",
    submit: (values) =>
      place.api.change("organizationCreate { organization { id } }", {
        parentId: parent?.id,
        ...values,
      }),
    done: "The organization is created.",
    then: ({ organization }) => then(organization.id),
    ...options,
  });
}

export function create(place, parent, then) {
  const lead = parent ? `Below ${parent.name}` : `At the top of ${place.tenant.name}`;
  creation(place, parent, then, { title: "New organization", lead });
}

export async function insertAbove(place, organization, then) {
  const { id, name, ancestors } = organization;
  const data = await place.api.query(SIBLINGS, { id, isRoot: !ancestors.length });
  const { nodes } = data.organization?.parent?.children ?? data.tenant.rootOrganizations;
  const siblings = nodes.filter((node) => node.id !== id);
  const boxes = [organization, ...siblings].map((node) =>
    checkbox(node.name, { value: node.id, checked: node.id === id, disabled: node.id === id }),
  );
  const read = () =>
    boxes.filter(({ control }) => control.checked).map(({ control }) => control.value);
  creation(place, ancestors[0], then, {
    title: `Insert a level above ${name}`,
    lead: "Nobody gains or loses access until you give the new organization members.",
    fields: groupField(
      "adoptChildIds",
      "Organizations that go below it",
      h(".checks", boxes),
      read,
    ),
  });
}

export function edit(place, organization, then) {
  const { id, name, active } = organization;
  formDialog({
    title: `Edit ${name}`,
    fields: [
      naming(organization),
      checkField("active", "Active. An inactive one takes nobody new.", active),
    ],
    label: "Save",
    submit: (_, changes) => place.api.change("organizationUpdate", { id, ...changes }),
    done: "The changes are saved.",
    then: () => then(id),
  });
}

export function remove(place, organization, then) {
  const { id, name, code, ancestors, children, direct } = organization;
  const hasContents = children.totalCount > 0 || direct > 0;
  confirmDialog({
    title: `Delete ${name}`,
    tenant: place.tenant,
    warning: "This cannot be undone. The API clients that belong to it are revoked.",
    word: code,
    fields: organizationPicker(place, "moveContentsToId", "Move its members and organizations to", {
      except: id,
      active: true,
      required: hasContents,
      none: hasContents ? undefined : "Nowhere",
      hint: "Its members will see all that lies below their new place.",
    }),
    label: "Delete",
    submit: (values) => place.api.change("organizationDelete", { id, ...values }),
    done: `${name} is deleted.`,
    then: () => then(ancestors[0]?.id),
  });
}
