import type { Axis } from "./axis.js";
import { builder } from "./elements.js";
import { runMarks } from "./marks.js";
import { framed, GUTTER, regionCloud, roomBelow, roomLeftOf, scatter, soleLayout, spotsOf } from "./panel.js";
import type { Picture } from "./picture.js";

const SMALLEST_PANEL = 84;
const LARGEST_PANEL = 300;
export const LARGEST_PLOT = 580;
const STRIP_WIDTH = 250;

/** Every pair of the axes, as the lower triangle of a grid. It is wider than `width` if the panels need that. */
export function scatterMatrix(document: Document, picture: Picture, axes: readonly Axis[], width: number): Element {
  if (axes.length < 2) return strips(document, picture, axes, width);
  if (axes.length === 2)
    return scatter(document, picture, axes[0], axes[1], soleLayout(axes[0], axes[1], Math.min(width, LARGEST_PLOT)));

  const html = builder(document);
  const [across, down] = [axes.slice(0, -1), axes.slice(1)];
  const left = Math.max(...down.flatMap((axis) => [roomLeftOf(axis, SMALLEST_PANEL), roomLeftOf(axis, LARGEST_PANEL)]));
  const room = Math.floor((width - left) / across.length) - 2 * GUTTER;
  const size = Math.max(SMALLEST_PANEL, Math.min(LARGEST_PANEL, room));
  const bottom = Math.max(...across.map((axis) => roomBelow(axis, size)));
  const rows = down.map((y, row) =>
    across.slice(0, row + 1).map((x, column) => {
      const labels = { left: column === 0 ? left : 0, bottom: row === down.length - 1 ? bottom : 0 };
      return scatter(document, picture, x, y, { width: size, height: size, ...labels });
    }),
  );
  return html(
    "div",
    { class: "matrix" },
    rows.map((panels) => html("div", {}, panels)),
  );
}

/** What a strip has in place of a second axis: room to spread its points. */
const DEPTH: Axis = { label: "", domain: [-1.4, 1.4], place: () => 0, ticks: () => [], band: 1, hasLevels: false };

/** Each axis alone. */
export function strips(document: Document, picture: Picture, axes: readonly Axis[], width: number): Element {
  const columns = Math.max(1, Math.min(axes.length, Math.floor(width / STRIP_WIDTH)));
  const inside = Math.min(Math.floor(width / columns), LARGEST_PLOT) - 2 * GUTTER - 12;
  const plots = axes.map((x) => {
    const spots = spotsOf(picture.runs, { ...x, band: x.band * 0.7 }, DEPTH, 1);
    // Slanted labels reach as far to the left as they reach further down.
    const left = GUTTER + Math.round(0.7 * (roomBelow(x, inside) - roomBelow(DEPTH, inside)));
    const own = inside + GUTTER - left;
    const layout = { width: own, height: 34, left, bottom: roomBelow(x, own) };
    return framed(document, x, DEPTH, layout, [
      regionCloud(picture, x, DEPTH, layout),
      ...runMarks(picture, spots, spots.length > 100 ? 1.8 : 2.8),
    ]);
  });
  return builder(document)("div", { class: "tiles" }, plots);
}
