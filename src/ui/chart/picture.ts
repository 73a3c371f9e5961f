import { download, slug } from "../kit/files.ts";
import { textWidth } from "./labels.ts";
import type { LegendEntry } from "./look.tsx";

const SVG = "http://www.w3.org/2000/svg";
const MARGIN = 16;
const ROW = 18;
const PNG_SCALE = 3;
const STYLES = ["fill", "stroke", "font-size", "font-weight", "stroke-width", "paint-order"];

function add(parent: Element, tag: string, attributes: Record<string, string | number>, text = ""): SVGElement {
  const element = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.textContent = text;
  return parent.appendChild(element);
}

/** A file cannot see the page's style sheets, so each element takes its computed styles along. */
function freezeStyles(root: Element): void {
  const frozen = [...root.querySelectorAll("*")].map((element) => {
    const style = getComputedStyle(element);
    return { element, values: STYLES.map((name) => style.getPropertyValue(name)) };
  });
  for (const { element, values } of frozen) {
    for (const [index, name] of STYLES.entries()) element.setAttribute(name, values[index]);
    element.removeAttribute("class");
    element.removeAttribute("style");
  }
}

/** The chart under its title and over its legend, as a document that stands alone. */
function compose(chart: SVGSVGElement, title: string, legend: LegendEntry[]): Blob {
  const box = chart.getBoundingClientRect();
  const width = Math.max(box.width, textWidth(title)) + 2 * MARGIN;
  const picture = document.createElementNS(SVG, "svg");
  add(picture, "rect", { width: "100%", height: "100%", fill: "var(--surface)" });
  add(picture, "text", { x: MARGIN, y: MARGIN + 10, fill: "var(--ink)", "font-weight": 600 }, title);
  const top = MARGIN + ROW + 6;
  add(picture, "g", { transform: `translate(${MARGIN} ${top})` }).append(...chart.cloneNode(true).childNodes);
  let [x, y] = [MARGIN, top + box.height + ROW];
  for (const { label, look } of legend) {
    const room = textWidth(label) + 40;
    if (x > MARGIN && x + room > width) [x, y] = [MARGIN, y + ROW];
    const dash = look.dash ?? "none";
    add(picture, "path", { d: `M${x} ${y - 4}h18`, stroke: look.color, "stroke-width": 3, "stroke-dasharray": dash });
    add(picture, "text", { x: x + 24, y, fill: "var(--ink-soft)", "font-size": 11.5 }, label);
    x += room;
  }
  picture.setAttribute("width", String(width));
  picture.setAttribute("height", String(y + MARGIN));
  picture.setAttribute("viewBox", `0 0 ${width} ${y + MARGIN}`);
  picture.setAttribute("font-family", "Inter, Helvetica, Arial, sans-serif");
  chart.closest(".chart-body")?.append(picture);
  freezeStyles(picture);
  picture.remove();
  return new Blob([new XMLSerializer().serializeToString(picture)], { type: "image/svg+xml" });
}

async function rasterize(svg: Blob): Promise<Blob> {
  const image = new Image();
  image.src = URL.createObjectURL(svg);
  await image.decode().finally(() => URL.revokeObjectURL(image.src));
  const canvas = new OffscreenCanvas(image.width * PNG_SCALE, image.height * PNG_SCALE);
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob();
}

interface PictureOptions {
  name: string;
  title: string;
  legend: LegendEntry[];
  format: "png" | "svg";
}

export async function savePicture(
  chart: SVGSVGElement,
  { name, title, legend, format }: PictureOptions,
): Promise<void> {
  const svg = compose(chart, title, legend);
  const file = format === "svg" ? svg : await rasterize(svg);
  download(`optiscope-${slug(name)}.${format}`, file, file.type);
}
