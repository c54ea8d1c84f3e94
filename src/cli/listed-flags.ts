// The flags that come from the lists of criteria and methods. Loading those takes time, so only their commands do.
import { Option } from "commander";
import { type Listed, namesOf, type OptionSpecs, ownedOptions } from "../base/option.js";
import { ARD_OPTIONS } from "../criteria/ard.js";
import { CRITERIA } from "../criteria/list.js";
import { allMethods } from "../design/methods.js";
import { ownersInWords } from "../design/pairing.js";
import { choices, READERS, SEARCH, syntaxOf } from "./flags.js";

function flagsOf(specs: OptionSpecs, headingOf: (name: string) => string): Option[] {
  return Object.entries(specs).map(([name, { flag, help, reads }]) => {
    syntaxOf.set(name, flag);
    const option = new Option(flag, help).helpGroup(headingOf(name));
    return option.required ? option.argParser<unknown>(READERS[reads ?? "number"]) : option;
  });
}

function flagsOfLists(lists: Record<string, readonly Listed[]>): Option[] {
  const menus = Object.entries(lists).map(([name, list]) => {
    syntaxOf.set(name, `--${name}`);
    return new Option(`--${name} <name>`, choices(["auto", ...namesOf(list)], "auto")).helpGroup(SEARCH);
  });
  const owned = ownedOptions(Object.values(lists).flat());
  return [...menus, ...flagsOf(owned, (name) => `For ${ownersInWords(name, lists)}:`)];
}

export const LISTED_FLAGS: Record<string, () => Option[]> = {
  design: () => flagsOfLists({ criterion: CRITERIA, method: allMethods() }),
  select: () => flagsOfLists({ criterion: CRITERIA }),
  measure: () => flagsOf(ARD_OPTIONS, () => "Projections:"),
};
