// The product's name, logo and colour.
import { h } from "../kit/dom.js";
import { icon } from "../kit/icons.js";

const USUAL = { name: "Tenantry", color: "#4f46e5" };
// Above the 4.5 that text needs, so that it also holds on tinted backgrounds.
const CONTRAST = 6;
const WHITE = [255, 255, 255];
const BLACK = [0, 0, 0];
const DARK_SURFACE = [24, 26, 33];

let brand = USUAL;

export const brandName = () => brand.name;

export function useBrand(given) {
  const text = (key) => (typeof given?.[key] === "string" && given[key]) || USUAL[key];
  brand = { name: text("name"), logoUrl: text("logoUrl") };
  const color = channels(text("color"));
  const { style } = document.documentElement;
  style.setProperty("--brand-on-light", legible(color, WHITE, BLACK));
  style.setProperty("--brand-on-dark", legible(color, DARK_SURFACE, WHITE));
}

export function brandMark() {
  const usual = h("span.logo", icon("chart"));
  const onerror = ({ target }) => target.replaceWith(usual);
  const hasLogo = brand.logoUrl?.startsWith("https://");
  const logo = hasLogo ? h("img.logo", { src: brand.logoUrl, alt: "", onerror }) : usual;
  return h(".brand", logo, h("span", brand.name));
}

// A canvas reads every notation of CSS, and ignores what is not a colour.
function channels(color) {
  const context = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
  context.fillStyle = USUAL.color;
  context.fillStyle = color;
  context.fillRect(0, 0, 1, 1);
  return [...context.getImageData(0, 0, 1, 1).data.slice(0, 3)];
}

/** Mixes in as little of `toward` as it takes for the colour to stand out from `background`. */
function legible(color, background, toward) {
  for (let share = 0; ; share += 0.02) {
    const mixed = color.map((value, at) => Math.round(value + (toward[at] - value) * share));
    if (contrast(mixed, background) >= CONTRAST) return `rgb(${mixed.join(" ")})`;
  }
}

function contrast(...colors) {
  const brightness = colors.map((color) => luminance(color) + 0.05);
  return Math.max(...brightness) / Math.min(...brightness);
}

function luminance(color) {
  const linear = (value) => (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4);
  const [red, green, blue] = color.map((value) => linear(value / 255));
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}
