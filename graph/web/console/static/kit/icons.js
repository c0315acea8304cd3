import { set } from "./dom.js";

const SVG = "http://www.w3.org/2000/svg";
const circle = (x, y, r) => `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;

const PATHS = {
  alert: `${circle(12, 12, 9)}M12 7.5v5.5M12 16.4v.1`,
  board: "M4 5h16v11h-9l-4 4v-4H4zM8 9h8M8 12.5h5",
  box: "M12 3l8 4.5v9L12 21l-8-4.5v-9zM4 7.5l8 4.5 8-4.5M12 12v9",
  building: "M5 21V4h10v17M15 10h4v11M3 21h18M9 8h2M9 12h2M9 16h2",
  chart: "M9 3h6v6H9zM3 15h6v6H3zM15 15h6v6h-6zM12 9v3M6 15v-3h12v3",
  check: "M5 12.5l4.5 4.5L19 7.5",
  clock: `${circle(12, 12, 9)}M12 7v5l3.5 2`,
  close: "M6 6l12 12M18 6L6 18",
  copy: "M9 9h11v11H9zM5 15H4V4h11v1",
  down: "M6 9l6 6 6-6",
  download: "M12 4v11M7.5 11l4.5 4.5 4.5-4.5M4 16v4h16v-4",
  key: `${circle(8, 15, 4)}M11 12l9-9M16 7l3 3`,
  lock: "M5 11h14v9H5zM8 11V8a4 4 0 0 1 8 0v3",
  mail: "M3 5.5h18v13H3zM3 7l9 6.5L21 7",
  menu: "M4 6h16M4 12h16M4 18h16",
  more: `${circle(5, 12, 0.8)}${circle(12, 12, 0.8)}${circle(19, 12, 0.8)}`,
  pause: `${circle(12, 12, 9)}M10 9v6M14 9v6`,
  people: `${circle(9, 8, 3.5)}M2.5 20a6.5 6 0 0 1 13 0M16 4.8a3.5 3.5 0 0 1 0 6.4M18 14.8a6 6 0 0 1 3.5 5.2`,
  plus: "M12 5v14M5 12h14",
  right: "M9 6l6 6-6 6",
  search: `${circle(11, 11, 6.5)}M16 16l4.5 4.5`,
  settings: `M4 7h9M17 7h3M4 17h3M11 17h9${circle(15, 7, 2)}${circle(9, 17, 2)}`,
  shield: "M12 3l8 3v6c0 4.5-3.5 7.5-8 9-4.5-1.5-8-4.5-8-9V6zM9 12l2 2 4-4",
  switch: "M8 9l4-4 4 4M8 15l4 4 4-4",
  tree: "M4 3h8v5H4zM13 10h7v4h-7zM13 17h7v4h-7zM7 8v11h6M7 12h6",
  upload: "M12 16V5M7.5 9L12 4.5 16.5 9M4 16v4h16v-4",
};

export function icon(name) {
  const svg = document.createElementNS(SVG, "svg");
  svg.append(set(document.createElementNS(SVG, "path"), { d: PATHS[name] }));
  return set(svg, { class: "icon", viewBox: "0 0 24 24", "aria-hidden": true });
}
