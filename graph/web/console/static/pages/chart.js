import { navigate } from "../app/navigation.js";
import { notFound } from "../app/notices.js";
import { fill, h } from "../kit/dom.js";
import { button, heading, link, scroller, titled } from "../kit/elements.js";
import { counted, number } from "../kit/format.js";
import { empty } from "../kit/views.js";
import { organizationPicker } from "../parts/pickers.js";
import { Tree } from "../tree/model.js";

const PIXELS_FOR_EACH_BOX_OPENED = 110;
const WIDEST_BRANCH = 24;

export default async function chart(place, id) {
  const tree = new Tree(place);
  await tree.loadMore(tree.top);
  const start = id && (await tree.reveal(id));
  if (id && !start) return notFound();
  await tree.openFew(innerWidth / PIXELS_FOR_EACH_BOX_OPENED, start ? [start] : undefined);

  function branch(parent, nodes = parent.children) {
    const rest = nodes.length - WIDEST_BRANCH;
    const more =
      rest > 0 &&
      h("li", h("a.box.more", { href: place.href("tree", parent.id) }, `${number(rest)} more`));
    return h("ul", nodes.slice(0, WIDEST_BRANCH).map(box), more);
  }

  // A branch is drawn when it opens, so the rest of the chart, and the focus, stay as they are.
  function box(node) {
    const below = h("div", node.open && branch(node));
    async function toggle() {
      await tree.setOpen(node, !node.open);
      fill(below, node.open && branch(node));
      opener.ariaExpanded = node.open;
      opener.scrollIntoView({ block: "nearest", inline: "center" });
    }
    const opener = button(number(node.size), toggle, {
      look: "knob",
      symbol: "down",
      "aria-label": `${number(node.size)} below ${node.name}`,
      "aria-expanded": Boolean(node.open),
    });
    const detail = node.memberCount == null ? node.code : counted(node.memberCount, "member");
    const card = h(
      "a.box",
      { href: place.href("tree", node.id), title: node.name },
      titled(node.name, node.active ? detail : "Inactive"),
    );
    return h("li", card, node.size > 0 && opener, below);
  }

  const search = organizationPicker(place, "from", h("span.unseen", "Draw from"), {
    value: start || null,
    none: "From the top",
    onchange: (chosen) => navigate(place.href("chart", chosen?.id)),
  });
  if (!tree.top.size) {
    const nothing = empty(
      "chart",
      "Nothing to draw yet",
      null,
      link(place.href("tree"), "Go to the organizations"),
    );
    return [heading("Chart"), h(".card", nothing)];
  }
  const canvas = scroller(
    "Organization chart",
    h(".chart", start ? branch(start, [start]) : branch(tree.top)),
  );
  // The top box is in the middle, which a narrow screen would not show.
  new ResizeObserver(
    () => (canvas.scrollLeft = (canvas.scrollWidth - canvas.clientWidth) / 2),
  ).observe(canvas);
  return [
    heading("Chart", "Open a branch to go deeper, or a box to see its members.", search),
    h(".card.chart-pane", canvas),
  ];
}
