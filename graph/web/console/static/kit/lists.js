// Lists and tables over a Relay connection. `load(after)` resolves to one page of it.
import { fill, h } from "./dom.js";
import { button, muted } from "./elements.js";
import { number } from "./format.js";
import { asyncView } from "./views.js";

function paged({ load, empty, firstPage }, frame) {
  async function pageAfter(cursor) {
    const page = await load(cursor);
    if (!page) throw new Error("You may not see this list.");
    return page;
  }
  return asyncView(async () => {
    const first = firstPage ?? (await pageAfter(null));
    firstPage = null;
    if (!first.nodes.length) return empty;
    const { element, body, item } = frame();
    const footer = h(".list-foot");
    function add({ nodes, pageInfo, totalCount }) {
      body.append(...nodes.map(item));
      const total = totalCount == null ? "" : ` of ${number(totalCount)}`;
      const more = async () => add(await pageAfter(pageInfo.endCursor));
      const hadFocus = footer.contains(document.activeElement);
      const next = button("Show more", more, { look: "small" });
      fill(
        footer,
        pageInfo.hasNextPage && [muted(`Showing ${number(body.children.length)}${total}`), next],
      );
      if (hadFocus) next.focus({ preventScroll: true });
    }
    add(first);
    return [element, footer];
  });
}

export function pagedList({ item, look = "rows", ...source }) {
  return paged(source, () => {
    const element = h(`ul.${look}`);
    return { element, body: element, item: (node, at) => h("li", item(node, at)) };
  });
}

/** `columns` maps each header to the cell of a row. One named Actions has no visible header. */
function tableFrame(label, columns) {
  const shown = Object.entries(columns).filter(([, cell]) => cell);
  const header = ([name]) =>
    h("th", { scope: "col" }, name === "Actions" ? h("span.unseen", name) : name);
  const body = h("tbody");
  const element = h(
    "table.table",
    { "aria-label": label },
    h("thead", h("tr", shown.map(header))),
    body,
  );
  const cellOf =
    (row) =>
    ([name, cell]) =>
      h("td", { "data-label": name }, cell(row) ?? (name !== "Actions" && muted("–")));
  return { element, body, item: (row) => h("tr", shown.map(cellOf(row))) };
}

export const pagedTable = ({ label, columns, ...source }) =>
  paged(source, () => tableFrame(label, columns));

/** Pages through rows that are already here. */
export function table({ rows, pageSize = 50, ...rest }) {
  function load(start) {
    const endCursor = (start ?? 0) + pageSize;
    const pageInfo = { endCursor, hasNextPage: endCursor < rows.length };
    return { nodes: rows.slice(start ?? 0, endCursor), pageInfo, totalCount: rows.length };
  }
  return pagedTable({ load, ...rest });
}
