import { InputError } from "./errors.js";

// What Windows-1252 has at 0x80 to 0x9f. Some versions of Node decode it as Latin-1, which has control codes there.
const WINDOWS_EXTRAS = "€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ";

function utf16Order(bytes: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  // With no byte-order mark, Latin text shows itself by a zero in every other byte.
  const start = bytes.subarray(0, 512);
  const zerosAt = (parity: number) => start.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  return zerosAt(1) > start.length / 4 ? "utf-16le" : zerosAt(0) > start.length / 4 ? "utf-16be" : undefined;
}

function decode(bytes: Uint8Array, file: string): string {
  const order = utf16Order(bytes);
  if (order) return new TextDecoder(order).decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    const lenient = new TextDecoder().decode(bytes);
    // Windows-1252 text is seldom valid UTF-8 by chance, so more good sequences than bad mean a damaged file.
    if ((lenient.match(/[^\p{ASCII}\ufffd]/gu)?.length ?? 0) >= (lenient.match(/\ufffd/g)?.length ?? 0)) {
      const line = lenient.slice(0, lenient.indexOf("\ufffd")).split("\n").length;
      throw new InputError(`${file}:${line}: this line is not UTF-8 like the rest; save the file again as UTF-8`, {
        file,
        line,
      });
    }
    return new TextDecoder("windows-1252")
      .decode(bytes)
      .replace(/[\u0080-\u009f]/g, (code) => WINDOWS_EXTRAS[code.charCodeAt(0) - 0x80]);
  }
}

/** A file's text, from UTF-8, UTF-16 or Windows-1252, with line feeds for line ends. */
export function decodeText(bytes: Uint8Array, file: string): string {
  const text = decode(bytes, file);
  if (text.includes("\0")) throw new InputError(`${file}: this is not text in UTF-8, UTF-16 or Windows-1252`, { file });
  const unix = text.includes("\r") ? text.replace(/\r+\n|\r/g, "\n") : text;
  // Old Windows programs end a file with Ctrl-Z.
  return unix.endsWith("\u001a") ? unix.slice(0, -1) : unix;
}
