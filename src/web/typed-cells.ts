// What people type or paste where a number or a list is wanted.
import { quoted } from "../base/words.js";
import { readingsOf } from "../table/numerals.js";

/** 2,5 as 2.5. What is in doubt, or no number, stays as it is. */
export function withPoint(typed: string): string {
  const { point, comma } = readingsOf(typed);
  if (!typed.includes(",") || (point !== undefined && comma !== undefined)) return typed;
  return point ?? comma ?? typed;
}

/** Why a text such as 1,500 is not taken for a number. */
export function doubtAbout(typed: string): string | undefined {
  const { point, comma } = readingsOf(typed);
  if (!typed.includes(",") || point === undefined || comma === undefined) return undefined;
  return `${quoted(typed)} could be ${Number(comma)} or ${Number(point)}; write it as one of those`;
}

/** A comma parts two items, except among the locants of a chemical name, as in 1,2-hexanediol or N,N-dimethyl. */
const COMMA = /(?<!(?:\d|\b[NOS])['′]?),|,(?!\d|[NOS]['′]?[-,])/;
/** Where cells or semicolons part the items, commas belong to them. */
const STRONG = /[\n\t;]/;
const IN_QUOTES = /(?<=^|[,;\n\t])[ ]*"((?:[^"]|"")*)"[ ]*(?=[,;\n\t\r]|$)/g;

export function itemsOf(typed: string, kind: "levels" | "values"): string[] {
  const held: string[] = [];
  const masked = typed.replace(IN_QUOTES, (_, text) => `\0${held.push(text.replaceAll('""', '"')) - 1}\0`);
  const items = masked
    .split(STRONG.test(masked) ? STRONG : COMMA)
    .map((item) => item.trim().replace(/,$/, ""))
    // 1,2,4 is no number under either decimal mark.
    .flatMap((item) =>
      /^[\d.]+(,[\d.]+)+$/.test(item) && !doubtAbout(item) && withPoint(item) === item ? item.split(",") : item,
    )
    .map((item) => item.replace(/\0(\d+)\0/g, (_, index) => held[index]))
    .filter(Boolean);
  return kind === "values" ? items.map(withPoint) : items;
}

/** The items as a line that `itemsOf` reads back. */
export const listText = (items: readonly string[]): string =>
  items.map((item) => (/[,;\t]|^"/.test(item) ? `"${item.replaceAll('"', '""')}"` : item)).join(", ");
