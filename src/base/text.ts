import { InputError } from "./errors.js";

/** A file's content, which need not all be in memory. A `Uint8Array` is one. */
export interface Bytes {
  readonly length: number;
  subarray(start: number, end: number): Uint8Array;
}

/** Hears of a guess at a file's encoding. */
export type Warn = (message: string) => void;

// What Windows-1252 has at 0x80 to 0x9f. Some versions of Node decode it as Latin-1, which has control codes there.
const WINDOWS_EXTRAS = "€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ";

/** What follows the first byte of a character of UTF-8, as Windows-1252 shows it. */
const TAIL = `[\u0080-\u00bf${WINDOWS_EXTRAS}]`;
/** One such pair is a sign of garbling only if sound text does not have it, as it has Å², Ø° and Maß². Two in a row always are. */
const GARBLE = new RegExp(`[ÂÃÄÈÎÏÐÑ]${TAIL}|Å(?![²³·–\u00a0])${TAIL}|[à-ð]${TAIL}{2}|([Â-ß]${TAIL}){2}|[a-z]Ã$`);

/** Undoes the reading of UTF-8 as Windows-1252, by which a spreadsheet makes Â°C of °C. Other text stays as it is. */
export function ungarbled(text: string): string {
  if (!GARBLE.test(text)) return text;
  // The second half of à is a space, which may have been trimmed.
  const letters = [...text.replace(/[ÃÂ]$/, "$&\u00a0")];
  const codes = letters.map((it) =>
    WINDOWS_EXTRAS.includes(it) ? 0x80 + WINDOWS_EXTRAS.indexOf(it) : it.charCodeAt(0),
  );
  const mended = new TextDecoder().decode(Uint8Array.from(codes));
  return codes.some((code) => code > 0xff) || mended.includes("\ufffd") ? text : ungarbled(mended);
}

/** A spreadsheet takes a file for UTF-8 only if it starts with this. */
export const BYTE_ORDER_MARK = "\ufeff";

/** Text that a spreadsheet opens right. ASCII needs no mark, and other programs read it better without. */
export const forSpreadsheets = (text: string): string => (/\P{ASCII}/u.test(text) ? BYTE_ORDER_MARK + text : text);

export function utf16Order(bytes: Bytes): "utf-16le" | "utf-16be" | undefined {
  const start = bytes.subarray(0, 512);
  if (start[0] === 0xff && start[1] === 0xfe) return "utf-16le";
  if (start[0] === 0xfe && start[1] === 0xff) return "utf-16be";
  // With no byte-order mark, Latin text shows itself by a zero in every other byte.
  const zerosAt = (parity: number) => start.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  return zerosAt(1) > start.length / 4 ? "utf-16le" : zerosAt(0) > start.length / 4 ? "utf-16be" : undefined;
}

const PIECE = 2 ** 16;

/** Cuts that do not split a character of UTF-8. In UTF-16 the decoder sees to that. */
function* piecesOf(bytes: Bytes): Generator<Uint8Array> {
  for (let start = 0; start < bytes.length; ) {
    const piece = bytes.subarray(start, start + PIECE + 1);
    let end = PIECE;
    while (end > PIECE - 3 && (piece[end] & 0xc0) === 0x80) end--;
    yield piece.subarray(0, end);
    start += end;
  }
}

function isUtf8(bytes: Bytes, file: string): boolean {
  const decoder = new TextDecoder("utf-8", { fatal: true });
  try {
    for (const piece of piecesOf(bytes)) decoder.decode(piece);
    return true;
  } catch {
    const lenient = new TextDecoder();
    let [good, bad, line] = [0, 0, 1];
    for (const piece of piecesOf(bytes)) {
      const text = lenient.decode(piece);
      if (bad === 0) line += text.split("\ufffd", 1)[0].split("\n").length - 1;
      good += text.match(/[^\p{ASCII}\ufffd]/gu)?.length ?? 0;
      bad += text.match(/\ufffd/g)?.length ?? 0;
    }
    // Windows-1252 text is seldom valid UTF-8 by chance, so more good sequences than bad mean a damaged file.
    if (good < bad) return false;
    throw new InputError(`${file}:${line}: this line is not UTF-8 like the rest; save the file again as UTF-8`, {
      file,
      line,
    });
  }
}

/** Whether any character is NUL, which in these encodings is a code unit of zeros and nothing else. */
function hasNul(bytes: Bytes, bytesPerUnit: 1 | 2): boolean {
  for (let start = 0; start < bytes.length; start += PIECE) {
    const piece = bytes.subarray(start, start + PIECE);
    if (bytesPerUnit === 1 && piece.includes(0)) return true;
    for (let at = 0; bytesPerUnit === 2 && at < piece.length; at += 2)
      if (piece[at] === 0 && piece[at + 1] === 0) return true;
  }
  return false;
}

function* decoded(bytes: Bytes, encoding: string): Generator<string> {
  const decoder = new TextDecoder(encoding, { ignoreBOM: true });
  const stream = encoding.startsWith("utf-16");
  for (const piece of piecesOf(bytes)) {
    const text = decoder.decode(piece, { stream });
    yield encoding === "windows-1252"
      ? text.replace(/[\u0080-\u009f]/g, (code) => WINDOWS_EXTRAS[code.charCodeAt(0) - 0x80])
      : text;
  }
  if (stream) yield decoder.decode();
}

const withLineFeeds = (text: string): string => (text.includes("\r") ? text.replace(/\r+\n|\r/g, "\n") : text);

function* tidied(pieces: Iterable<string>): Generator<string> {
  // What a piece's last characters mean depends on what follows. Old Windows programs end a file with Ctrl-Z.
  let held: string | undefined;
  for (const piece of pieces) {
    const text = held === undefined ? piece.replace(/^\ufeff+/, "") : held + piece;
    let end = text.length - Number(text.endsWith("\u001a"));
    while (text[end - 1] === "\r") end--;
    held = text.slice(end);
    yield withLineFeeds(text.slice(0, end));
  }
  yield withLineFeeds(held?.replace("\u001a", "") ?? "");
}

/**
 * A file's text, from UTF-8, UTF-16 or Windows-1252, with line feeds for line ends. It comes in pieces, which are
 * decoded anew for each walk, so that a large file need not be held.
 */
export function textPieces(bytes: Bytes, file: string, warn?: Warn): Iterable<string> {
  const order = utf16Order(bytes);
  const encoding = order ?? (isUtf8(bytes, file) ? "utf-8" : "windows-1252");
  if (hasNul(bytes, order ? 2 : 1))
    throw new InputError(`${file}: this is not text in UTF-8, UTF-16 or Windows-1252`, { file });
  if (encoding === "windows-1252")
    warn?.(`${file} is not UTF-8, and was read as Windows-1252; if its letters come out wrong, save it as UTF-8`);
  return { [Symbol.iterator]: () => tidied(decoded(bytes, encoding)) };
}

export const decodeText = (bytes: Bytes, file: string, warn?: Warn): string =>
  [...textPieces(bytes, file, warn)].join("");

/** At least the first `length` characters, if there are so many. */
export function startOfText(pieces: Iterable<string>, length: number): string {
  let start = "";
  for (const piece of pieces) {
    start += piece;
    if (start.length >= length) break;
  }
  return start;
}
