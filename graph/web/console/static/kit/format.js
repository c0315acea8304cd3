import { h } from "./dom.js";

const SPELLINGS = {
  SAAS_ADMIN: "SaaS admin",
  FAQ: "FAQ",
  OAUTH: "OAuth",
  API_CLIENT: "API client",
};
const DAY = new Intl.DateTimeFormat(undefined, { dateStyle: "medium" });
const MOMENT = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });
const NUMBER = new Intl.NumberFormat();

/** `TENANT_ADMIN` as "Tenant admin". */
export function words(name) {
  const text = name.toLowerCase().replace(/[_.]/g, " ");
  return SPELLINGS[name] ?? text.charAt(0).toUpperCase() + text.slice(1);
}

export const number = (count) => NUMBER.format(count);
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
export const choicesOf = (names) => names.map((name) => [name, words(name)]);
export const actorName = (actor) =>
  actor.name ?? { USER: "Someone", API_CLIENT: "An API client", SYSTEM: "The system" }[actor.kind];

const time = (format) => (iso) => iso && h("time", { datetime: iso }, format.format(new Date(iso)));
export const day = time(DAY);
export const moment = time(MOMENT);
