// What a flag means when it is given again.
import type { Command } from "commander";
import { warn } from "./messages.js";

const isMapping = (value: unknown): value is object => typeof value === "object" && !Array.isArray(value);

/** Lists are joined, and so are assignments to different names. Otherwise the last value counts, and the user is told. */
export function allowRepeats(command: Command): void {
  for (const option of command.options.filter(({ required }) => required)) {
    const parse = option.parseArg ?? ((text: string) => text);
    let before: string;
    option.argParser((text: string, earlier: unknown) => {
      const [value, replaced] = [parse<unknown>(text, undefined), before];
      before = text;
      if (earlier === undefined) return value;
      if (Array.isArray(value) && Array.isArray(earlier)) return [...earlier, ...value];
      const say = (lost: string, used: string) =>
        warn(`${option.long ?? option.short} is given more than once: ${used} takes the place of ${lost}`);
      if (isMapping(value) && isMapping(earlier)) {
        for (const [name, old] of Object.entries(earlier)) {
          const now: unknown = Object.hasOwn(value, name) ? Reflect.get(value, name) : old;
          if (now !== old) say(`${name}=${old}`, `${name}=${now}`);
        }
        return { ...earlier, ...value };
      }
      if (value !== earlier) say(replaced, text);
      return value;
    });
  }
}
