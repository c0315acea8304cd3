import { notFound } from "../app/notices.js";
import { heading, tabs } from "../kit/elements.js";
import { inquiries } from "../parts/inquiries.js";
import { notices } from "../parts/notice-list.js";

const TABS = new Map([
  ["notices", { label: "Notices", build: (place) => notices(place, "NOTICE") }],
  ["faqs", { label: "FAQs", build: (place) => notices(place, "FAQ") }],
  ["inquiries", { label: "Inquiries", build: inquiries }],
]);

export default function board(place, tab = "notices") {
  if (!TABS.has(tab)) return notFound();
  const { action, list } = TABS.get(tab).build(place);
  const links = [...TABS].map(([key, { label }]) => [place.href("board", key), label]);
  return [
    heading("Board", "News, answers, and a way to ask.", action),
    tabs("Board", links, place.href("board", tab)),
    list,
  ];
}
