import { gql } from "../app/transport.js";
import { picker } from "../kit/picker.js";

const ORGANIZATIONS = gql`
  query ($search: String, $active: Boolean) {
    tenant { organizations(first: 20, search: $search, active: $active) { nodes { id name detail: path } } }
  }
`;
const MEMBERS = gql`
  query ($search: String) { members(first: 20, filter: { search: $search }) { nodes { id name detail: email } } }
`;

const PRODUCTS = gql`query { products(first: 1000) { nodes { id name } } }`;

const without = (id, { nodes }) => nodes.filter((node) => node.id !== id);

/** Nothing, for a viewer who may not see organizations. */
export function organizationPicker(place, name, label, { active, except, ...options } = {}) {
  if (!place.can("organizations.view")) return null;
  const search = async (search) =>
    without(
      except,
      (await place.api.query(ORGANIZATIONS, { search, active })).tenant.organizations,
    );
  return picker(name, label, { search, ...options });
}

export function memberPicker(place, name, label, { except, ...options }) {
  const search = async (search) =>
    without(except, (await place.api.query(MEMBERS, { search })).members);
  return picker(name, label, { search, ...options });
}

export async function productChoices(place) {
  const { products } = await place.api.query(PRODUCTS);
  return products.nodes.map(({ id, name }) => [id, name]);
}
