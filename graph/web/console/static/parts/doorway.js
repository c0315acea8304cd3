// What the pages for people who are joining have in common.
import { useBrand } from "../app/brand.js";
import { anonymous } from "../app/session.js";
import { gql } from "../app/transport.js";
import { h } from "../kit/dom.js";

const BRAND = gql`query ($slug: String) { brand: publicBrand(tenantSlug: $slug) { name logoUrl color } }`;

export async function useBrandOf(slug) {
  useBrand((await anonymous.query(BRAND, { slug })).brand);
}

export const panel = (title, lead, ...children) =>
  h("section.panel", h("h1", { tabindex: -1 }, title), lead && h("p.muted", lead), children);

export const panelLinks = (...links) => h("p.panel-links", links);
