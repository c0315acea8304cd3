import { tenantAddress } from "../app/navigation.js";
import { gql } from "../app/transport.js";
import { formDialog, secretsDialog } from "../kit/dialogs.js";
import { h } from "../kit/dom.js";
import { addButton, avatar, heading, link, note, status, titled } from "../kit/elements.js";
import {
  checkField,
  filterBar,
  requiredField,
  searchField,
  selectField,
  sideBySide,
  textField,
} from "../kit/fields.js";
import { choicesOf, day, number } from "../kit/format.js";
import { withoutNulls } from "../kit/forms.js";
import { pagedTable } from "../kit/lists.js";
import { menu } from "../kit/popovers.js";
import { empty } from "../kit/views.js";
import { productChoices } from "../parts/pickers.js";
import { tenantActions } from "../parts/tenant-changes.js";

const TENANTS = gql`
  query ($search: String, $productId: ID, $status: TenantStatus, $after: String) {
    tenants(search: $search, productId: $productId, status: $status, after: $after) {
      nodes { id slug name status createdAt product { name } members { totalCount } }
      pageInfo { hasNextPage endCursor }
      totalCount
    }
  }
`;

export default async function tenants(place) {
  const products = await productChoices(place);
  const onchange = () => list.reload();
  const search = searchField("Name or slug", null, onchange);
  const product = selectField("productId", "Product", [[null, "All products"], ...products], {
    onchange,
  });
  const state = selectField(
    "status",
    "Status",
    [[null, "Any"], ...choicesOf(["ACTIVE", "SUSPENDED"])],
    { onchange },
  );
  const chosen = () => ({ search: search.read(), productId: product.read(), status: state.read() });
  const list = pagedTable({
    label: "Tenants",
    load: async (after) => (await place.api.query(TENANTS, { ...chosen(), after })).tenants,
    empty: empty(
      "building",
      "No tenants match",
      "A tenant is one customer, with its own tree and members.",
    ),
    columns: {
      Tenant: ({ name, slug }) =>
        h("span.person", avatar(name), titled(link(tenantAddress(slug), name), slug)),
      Product: (tenant) => tenant.product.name,
      Members: ({ members }) => members && number(members.totalCount),
      Status: (tenant) => status(tenant.status),
      Created: ({ createdAt }) => day(createdAt),
      Actions: (tenant) =>
        menu(
          `Actions for ${tenant.name}`,
          ...tenantActions(place, tenant, { changed: onchange, deleted: onchange }),
        ),
    },
  });
  const add =
    place.can("admin.tenants.create") &&
    addButton("New tenant", () => create(place, products, onchange));
  return [
    heading("Tenants", "Every customer in your reach.", add),
    filterBar(search, products.length > 1 && product, state),
    h(".card", list),
  ];
}

function create(place, products, then) {
  formDialog({
    title: "New tenant",
    fields: [
      sideBySide(
        requiredField("name", "Name"),
        requiredField("slug", "Slug", { hint: "Its short name in addresses." }),
      ),
      sideBySide(selectField("productId", "Product", products), textField("domain", "Domain")),
      sideBySide(
        textField("ownerName", "Owner's name"),
        textField("ownerEmail", "Owner's e-mail address", { inputmode: "email" }),
      ),
      checkField("createHeadquarters", "Start with a root organization, HQ", true),
    ],
    label: "Create",
    submit: (values) =>
      place.api.change(
        "tenantCreate { tenant { name } oauthClient { clientId } oauthClientSecret systemToken warnings }",
        withoutNulls(values),
      ),
    then({ tenant, oauthClient, oauthClientSecret, systemToken, warnings }) {
      const secrets = {
        "OAuth client id": oauthClient?.clientId,
        "OAuth client secret": oauthClientSecret,
        "System token": systemToken,
      };
      secretsDialog(
        `${tenant.name} is created`,
        secrets,
        warnings.map((text) => note("warn", text)),
      );
      then();
    },
  });
}
