import { h } from "./dom.js";

const SPELLINGS = { api: "API", faq: "FAQ", oauth: "OAuth", saas: "SaaS" };
const DAY = new Intl.DateTimeFormat(undefined, { dateStyle: "medium" });
const MOMENT = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });
const NUMBER = new Intl.NumberFormat();

/** `TENANT_ADMIN` as "Tenant admin". */
export function words(name) {
  const spell = (word) => (Object.hasOwn(SPELLINGS, word) ? SPELLINGS[word] : word);
  const text = name.toLowerCase().split(/[_.]/).map(spell).join(" ");
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export const number = (count) => NUMBER.format(count);
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
export const choicesOf = (names) => names.map((name) => [name, words(name)]);
export const actorName = (actor) =>
  actor.name ?? { USER: "Someone", API_CLIENT: "An API client", SYSTEM: "The system" }[actor.kind];

const time = (format) => (iso) => iso && h("time", { datetime: iso }, format.format(new Date(iso)));
export const day = time(DAY);
export const moment = time(MOMENT);
