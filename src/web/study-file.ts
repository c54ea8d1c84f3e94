// A whole study as one JSON file. docs/web.md gives the format.
import * as z from "zod/mini";
import { InputError } from "../base/errors.js";
import { findFault } from "../base/shape.js";
import { type Draft, RELEASE, RELEASED_OPTIONS } from "./draft.js";
import type { Batch } from "./study.js";

const FORMAT = "spacefill study";
const VERSION = 1;

export interface Study {
  draft: Draft;
  batches: Batch[];
}

const cells = (cell: z.ZodMiniType) => z.record(z.string(), cell);
const plain = z.union([z.string(), z.number()]);
const rows = z.array(cells(z.nullable(plain)));
const verbatim = z.object({
  text: z.string(),
  json: z.string(),
  value: z.union([plain, z.boolean()]),
  format: z.optional(z.string()),
});
const schema = z.object({
  problem: z.string(),
  options: cells(z.string()),
  batches: z.array(
    z.object({
      number: z.int(),
      origin: z.string(),
      problem: z.string(),
      warnings: z.array(z.string()),
      recipe: z.optional(
        z.object({
          command: z.enum(["design", "explore"]),
          problem: z.string(),
          options: z.object({ existing: z.optional(rows) }),
          facts: z.string(),
        }),
      ),
      runs: z.array(
        z.object({
          number: z.int(),
          settings: cells(z.nullable(plain)),
          results: cells(z.nullable(z.number())),
          notes: cells(z.union([plain, verbatim])),
        }),
      ),
    }),
  ),
});

export function studyText({ draft: { problem, ...options }, batches }: Study): string {
  const kept = batches.map(({ trace, ...batch }) => batch);
  return `${JSON.stringify({ format: FORMAT, version: VERSION, release: RELEASE, problem, options, batches: kept }, null, 1)}\n`;
}

export const isStudyText = (text: string): boolean => /^\s*\{/.test(text) && /"format":\s*"spacefill study"/.test(text);

export function readStudy(text: string, file: string): Study {
  const fail = (cause: string) => new InputError(`${file}: ${cause}`, { file });
  let saved: { version: unknown; problem: string; options: Record<string, string>; batches: Batch[] };
  try {
    saved = JSON.parse(text);
  } catch {
    throw fail("this study is damaged or cut short");
  }
  if (saved.version !== VERSION)
    throw fail(`this study has version ${JSON.stringify(saved.version)}, which needs a later spacefill`);
  const fault = findFault(schema, saved);
  if (fault) throw fail(`this study is damaged at ${fault.path.join(" › ")}`);
  const options = Object.entries(RELEASED_OPTIONS).map(([name, usual]) => [name, saved.options[name] ?? usual]);
  return { draft: { ...Object.fromEntries(options), problem: saved.problem }, batches: saved.batches };
}
