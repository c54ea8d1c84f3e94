// A solver's files are handed on in the encoding that they came in, since it may understand no other.
import { isUtf8 } from "node:buffer";
import { utf16Order } from "../../base/text.js";

export interface Decoded {
  text: string;
  /** Gives back the very bytes of whatever text has not changed. */
  encode(text: string): Buffer;
  canHold(text: string): boolean;
}

export function decode(bytes: Buffer): Decoded {
  const order = bytes.length % 2 === 0 ? utf16Order(bytes) : undefined;
  if (order === "utf-16be")
    return {
      text: Buffer.from(bytes).swap16().toString("utf16le"),
      encode: (text) => Buffer.from(text, "utf16le").swap16(),
      canHold: () => true,
    };
  // Latin-1 has a character for every byte, and so keeps any code page as it is.
  const encoding = order ? "utf16le" : isUtf8(bytes) ? "utf8" : "latin1";
  return {
    text: bytes.toString(encoding),
    encode: (text) => Buffer.from(text, encoding),
    canHold: (text) => Buffer.from(text, encoding).toString(encoding) === text,
  };
}
