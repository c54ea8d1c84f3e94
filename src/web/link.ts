// A draft as a link's fragment, which browsers never send to a server. docs/web.md gives the format.
import { deflateSync, inflateSync, strFromU8, strToU8 } from "fflate";
import { InputError } from "../base/errors.js";
import { LIMITS } from "../base/limits.js";
import { quoted, shortened } from "../base/words.js";
import { type Draft, RELEASE, RELEASED_OPTIONS } from "./draft.js";

/** Version 2 has further options, which a page that knows only version 1 would pass over in silence. */
const VERSIONS = ["1", "2"];

export function fragmentOf({ problem, ...options }: Draft): string {
  const bytes = strToU8(problem);
  const packed = btoa(strFromU8(deflateSync(bytes), true));
  const safe = packed.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  // The size comes last, so that a link that was cut short is never taken for a whole one.
  return `#${new URLSearchParams({ v: "2", release: RELEASE, ...options, problem: safe, size: String(bytes.length) })}`;
}

function unpacked(packed: string, size: number): string | undefined {
  if (!(size <= 4 * LIMITS.problemBytes)) return undefined;
  try {
    const deflated = strToU8(atob(packed.replaceAll("-", "+").replaceAll("_", "/")), true);
    const bytes = inflateSync(deflated, { out: new Uint8Array(size + 1) });
    return bytes.length === size ? strFromU8(bytes) : undefined;
  } catch {
    return undefined;
  }
}

/** The first release's links did not say. */
export const releaseOf = (fragment: string): string =>
  shortened(new URLSearchParams(fragment.replace(/^#/, "")).get("release") ?? "0.1.0", 20);

export function draftOf(fragment: string): Draft {
  const fields = new URLSearchParams(fragment.replace(/^#/, ""));
  const version = fields.get("v");
  if (version && !VERSIONS.includes(version))
    throw new InputError(`this link has version ${quoted(version)}, which needs a later spacefill`);
  const problem = unpacked(fields.get("problem") ?? "", Number(fields.get("size") ?? NaN));
  if (!version || problem === undefined) throw new InputError("this link is damaged or cut short; ask for it again");
  const options = Object.entries(RELEASED_OPTIONS).map(([name, usual]) => [name, fields.get(name) ?? usual]);
  return { ...Object.fromEntries(options), problem };
}
