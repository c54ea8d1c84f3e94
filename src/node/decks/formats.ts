// How a template writes a value: as C's printf does, or with as many digits as a field has room for.

export interface Format {
  flags: string;
  width?: number;
  precision?: number;
  /** Missing for the digits that fit. */
  type?: string;
}

/** The most digits that `toFixed` and `toExponential` give. */
const MOST_DIGITS = 100;

export function parseFormat(text: string): Format | undefined {
  const match = /^%?([-+0]*)([1-9]\d{0,2})?(?:(?:\.(\d{1,2}))?([feEDgG])|([ds]))?$/.exec(text);
  if (!match || (match[2] ?? match[4] ?? match[5]) === undefined) return undefined;
  const [width, precision] = [match[2], match[3]].map((digits) => (digits === undefined ? undefined : Number(digits)));
  return { flags: match[1], width, precision, type: match[4] ?? match[5] };
}

export const isForText = ({ type }: Format): boolean => type === undefined || type === "s";

const scientific = (size: number, decimals: number): string =>
  size.toExponential(decimals).replace(/e([-+])(\d)$/, (_, sign, digit) => `e${sign}0${digit}`);

/** From 1e21 up, `toFixed` gives an exponent. */
const fixed = (size: number, decimals: number): string =>
  size < 1e21 ? size.toFixed(Math.min(decimals, MOST_DIGITS)) : BigInt(size) + (0).toFixed(decimals).slice(1);

function general(size: number, digits: number): string {
  const exponent = Number(size.toExponential(digits - 1).split("e")[1]);
  const text = exponent < -4 || exponent >= digits ? scientific(size, digits - 1) : fixed(size, digits - 1 - exponent);
  return text.includes(".") ? text.replace(/\.?0*(?=e|$)/, "") : text;
}

/** The nearest that fits. It always has a point, without which Fortran would take the last digits for decimals. */
function fitted(size: number, room: number): string {
  const forms = [String(size)];
  for (let decimals = 0; decimals < Math.min(room, 17); decimals++) {
    const plain = fixed(size, decimals);
    forms.push(plain, plain.replace(/^0\./, "."), size.toExponential(decimals));
  }
  const pointed = forms.map((form) => (form.includes(".") ? form : form.replace(/e|$/, ".$&")).replace("e+", "e"));
  const error = (form: string) => Math.abs(Number(form) - size);
  const fitting = pointed.filter((form) => form.length <= room).sort((a, b) => error(a) - error(b));
  // A size that has become 0 does not fit.
  return fitting.find((form) => Number(form) !== 0 || size === 0) ?? pointed[0];
}

function digitsOf(size: number, { type, precision = 6 }: Format, room: number): string {
  switch (type) {
    case undefined:
      return fitted(size, room);
    case "s":
      return String(size);
    case "d":
      if (!Number.isInteger(size)) throw new Error("is not a whole number");
      return fixed(size, 0);
    case "f":
      return fixed(size, precision);
    case "g":
    case "G":
      return general(size, Math.max(precision, 1)).replace("e", type === "g" ? "e" : "E");
    default:
      return scientific(size, precision).replace("e", type);
  }
}

/** A value in a format. It throws the end of a sentence about the value if that cannot be done. */
export function formatted(value: number | string, format: Format): string {
  const { flags, width } = format;
  let text = String(value);
  if (typeof value === "number") {
    const sign = value < 0 ? "-" : flags.includes("+") ? "+" : "";
    const room = (width ?? 0) - sign.length;
    const digits = digitsOf(Math.abs(value), format, room);
    text = sign + (flags.includes("0") && !flags.includes("-") ? digits.padStart(room, "0") : digits);
  }
  if (width === undefined) return text;
  // C would let it spill over, and shift every later field of the line.
  if (text.length > width) throw new Error(`needs ${text.length} columns as ${text}, and has ${width}`);
  return flags.includes("-") ? text.padEnd(width) : text.padStart(width);
}
