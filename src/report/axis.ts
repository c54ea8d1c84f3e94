// Where a value stands along an axis. Logarithms and levels are placed here, so every plot's scales are linear.
import { extremes } from "../base/points.js";
import type { Row } from "../problem/types.js";
import type { Quantity } from "./picture.js";

export interface Tick {
  at: number;
  text: string;
}

export interface Axis {
  label: string;
  domain: [number, number];
  /** NaN for a row that has no such value. */
  place(row: Row): number;
  /** About so many. */
  ticks(count: number): Tick[];
  /** If there are only a few values: how far to either side of one its points may be spread. Otherwise 0. */
  band: number;
  hasLevels: boolean;
}

const FEW_VALUES = 8;
/** The letters to a line of a tick of one line, and of two. Up to so many levels have room for two. */
const TICK_LETTERS = [24, 17];
const FEW_LEVELS = 4;
const PADDING = 0.05;

/** A number for a reader: no rounding noise, and an exponent where that is shorter. */
export function numeral(value: number, digits = 12, likesExponent = false): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "NaN" : `${value < 0 ? "−" : ""}∞`;
  const short = Number(value.toPrecision(digits));
  const [small, large] = likesExponent ? [1e-2, 1e3] : [1e-4, 1e6];
  const isExtreme = short !== 0 && (Math.abs(short) < small || Math.abs(short) >= large);
  return (isExtreme ? short.toExponential().replace("+", "") : String(short)).replace(/^-/, "−");
}

/** A setting or a result, for a reader. */
export const cellText = (value: Row[string] | null | undefined): string =>
  typeof value === "number" ? (Number.isNaN(value) ? "–" : numeral(value, 6)) : (value ?? "");

/** Long names mostly differ at one end or the other, so the middle is what goes. */
export function abridged(text: string, most: number): string {
  const tail = Math.floor((most - 1) / 2);
  return text.length > most ? `${text.slice(0, most - 1 - tail)}…${text.slice(text.length - tail)}` : text;
}

/** In at most so many lines, broken at spaces, or else after a hyphen or a slash. */
export function wrapped(text: string, room: number, most: number): string {
  const pattern = `\\S.{0,${room - 1}}(?=\\s|$)|\\S.{0,${room - 2}}[-_/]|\\S.{0,${room - 1}}`;
  const starts = [...text.matchAll(new RegExp(pattern, "gu"))].map(({ index }) => index).slice(0, most);
  return starts.map((start, i) => abridged(text.slice(start, starts[i + 1]).trim(), room)).join("\n");
}

/** Names for ticks, abridged only so far that they still differ. */
export function toldApart(texts: readonly string[], lines: number, room = TICK_LETTERS[lines - 1]): string[] {
  const short = texts.map((text) => wrapped(text, room, lines));
  const isWhole = texts.every(({ length }) => length <= room);
  return isWhole || new Set(short).size === new Set(texts).size ? short : toldApart(texts, lines, room + 4);
}

/** 1, 2 or 5 times a power of ten, which cuts a length into about `count` parts. */
export function roundStep(length: number, count: number): number {
  const power = 10 ** Math.floor(Math.log10(length / count));
  const ratio = length / count / power;
  return power * (ratio > 7 ? 10 : ratio > 3.2 ? 5 : ratio > 1.4 ? 2 : 1);
}

export function multiples(step: number, low: number, high: number): number[] {
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, i) => (first + i) * step);
}

/** Round values from `low` to `high`, which are logarithms on a log axis. */
function roundValues(low: number, high: number, count: number, { log, discrete }: Quantity): number[] {
  const decades = high - low;
  if (log && decades >= 1.5) return multiples(Math.ceil(decades / (count + 1)), low, high).map((power) => 10 ** power);
  const [least, greatest] = log ? [10 ** low, 10 ** high] : [low, high];
  if (log && decades >= 0.7) {
    return multiples(1, Math.floor(low), high)
      .flatMap((power) => (count < 4 ? [1, 3] : [1, 2, 5]).map((digit) => digit * 10 ** power))
      .filter((value) => value >= least && value <= greatest);
  }
  const step = roundStep(greatest - least, count);
  const values = multiples(step, least, greatest);
  return values.length < 2 && !discrete ? multiples(roundStep(greatest - least, 2 * count), least, greatest) : values;
}

export const labelOf = ({ name, unit }: Quantity): string => (unit ? `${name} (${unit})` : name);

function levelAxis(quantity: Quantity, levels: readonly string[]): Axis {
  return {
    label: labelOf(quantity),
    domain: [-0.5, levels.length - 0.5],
    place: (row) => levels.indexOf(String(row[quantity.name])),
    ticks: (count) =>
      toldApart(levels, levels.length <= FEW_LEVELS ? 2 : 1)
        .map((text, at) => ({ at, text }))
        .filter(({ at }) => at % Math.ceil(levels.length / (4 * count)) === 0),
    band: 0.3,
    hasLevels: true,
  };
}

/** The rows in which a variable is inactive get a place of their own, a clear step before its values. */
function withInactive(axis: Axis, name: string): Axis {
  const [start, end] = axis.domain;
  const step = axis.hasLevels ? 1 : 0.2 * (end - start) + 2 * axis.band;
  const at = start - step / 2;
  return {
    ...axis,
    domain: [start - step, end],
    place: (row) => (row[name] === null ? at : axis.place(row)),
    ticks: (count) => [{ at, text: "–" }, ...axis.ticks(count).filter((tick) => tick.at >= start)],
  };
}

/** An axis that is long enough for all these rows. */
export function axisOf(quantity: Quantity, rows: readonly Row[]): Axis {
  const axis = axisOfValues(quantity, rows);
  return quantity.conditional ? withInactive(axis, quantity.name) : axis;
}

function axisOfValues(quantity: Quantity, rows: readonly Row[]): Axis {
  const { name, log, levels, discrete } = quantity;
  if (levels) return levelAxis(quantity, levels);
  const values = rows.map((row) => row[name]).filter((value): value is number => Number.isFinite(value));
  const [least, greatest] = extremes(log ? values.filter((value) => value > 0).map(Math.log10) : values);
  const isStill = !(greatest - least > 1e-11 * Math.abs(greatest));
  const middle = Number.isFinite(least) ? least : 0;
  const room = log ? 0.5 : Math.abs(middle) / 10 || 1;
  const [low, high] = isStill ? [middle - room, middle + room] : [least, greatest];
  // A log axis has no place for 0, so an absent optional variable stands a clear step below the rest.
  const zeroAt = log && values.some((value) => value <= 0) ? low - 0.25 * (high - low) : undefined;
  const placeValue = (value: number) => (!log ? value : value <= 0 ? (zeroAt ?? NaN) : Math.log10(value));

  const distinct = discrete && !isStill ? [...new Set(values)].sort((a, b) => a - b) : [];
  const few = distinct.length <= FEW_VALUES ? distinct : [];
  const leastGap = Math.min(...few.slice(1).map((value, i) => placeValue(value) - placeValue(few[i])));
  const band = few.length > 1 ? Math.min(0.25 * leastGap, 0.12 * (high - low)) : 0;
  const start = zeroAt ?? low;
  const padding = PADDING * (high - start) + band;
  return {
    label: labelOf(quantity) + (log ? ", log scale" : "") + (quantity.distribution ? `, ${quantity.distribution}` : ""),
    domain: [start - padding, high + padding],
    place: (row) => (typeof row[name] === "number" ? placeValue(row[name]) : NaN),
    ticks(count) {
      const hasRoom = few.length > 1 && leastGap * (2 * count + 2) >= high - start;
      const slack = 0.6 * PADDING * (high - low);
      const round = () => [
        ...(zeroAt === undefined ? [] : [0]),
        ...roundValues(low - slack, high + slack, count, quantity),
      ];
      const marked = hasRoom ? few : round();
      const hasExponent = marked.some((value) => numeral(value).includes("e"));
      return marked.map((value) => ({ at: placeValue(value), text: numeral(value, 12, hasExponent) }));
    },
    band,
    hasLevels: false,
  };
}
