// Turns the records, enums and numeric constants that assembly/ exports into TypeScript, with their comments.
const DOC = String.raw`(?<doc>/\*\*(?:(?!\*/)[^])*\*/\s*)?`;
const RECORD = new RegExp(String.raw`${DOC}@unmanaged export class (?<name>\w+) \{(?<body>[^]*?)\n\}`, "g");
const ENUM = new RegExp(String.raw`${DOC}export const enum (?<name>\w+) \{(?<body>[^}]*)\}`, "g");
const CONSTANT = new RegExp(String.raw`${DOC}export const [A-Z_]+ = [-+.\de]+;`, "g");
const COMMENT = /\/\*[\s\S]*?\*\/|\/\/.*/g;

const TYPES = { i32: "number", f64: "number", Floats: "Float64Array", Ints: "Int32Array" };

const partsOf = (body, separator) =>
  body
    .replace(COMMENT, "")
    .split(separator)
    .map((part) => part.trim())
    .filter(Boolean);

/** Replaces in the code, and leaves the comments as they are. */
const outsideComments = (body, pattern, replace) =>
  body.replace(new RegExp(`${COMMENT.source}|${pattern.source}`, "g"), (text) =>
    text[0] === "/" ? text : replace(text),
  );

function enumOf({ file, doc = "", name, body }) {
  const members = partsOf(body, ",");
  const odd = members.find((member) => !/^\w+$/.test(member));
  if (odd) throw new Error(`${file}: in ${name}, "${odd}" must be a bare name, since members count from 0`);
  return `${doc}export const ${name} = {${outsideComments(body, /\w+/, (member) => `${member}: ${members.indexOf(member)}`)}} as const;
export type ${name} = (typeof ${name})[keyof typeof ${name}];`;
}

function fieldsOf({ file, name, body }, records) {
  return partsOf(body, ";").map((part) => {
    const [, field, type] = /^(\w+): (\w+)$/.exec(part) ?? [];
    if (type in TYPES || records.some((record) => record.name === type)) return [field, type];
    throw new Error(
      `${file}: in ${name}, "${part}" must be a field of type ${Object.keys(TYPES).join(", ")} or a record`,
    );
  });
}

const interfaceOf = ({ doc = "", name, body }) =>
  `${doc}export interface ${name} {${outsideComments(body, /\w+;/, (type) => `${TYPES[type.slice(0, -1)] ?? type.slice(0, -1)};`)}\n}`;

/** From `[file, text]` pairs: a module of the declarations, and each record's fields with their types, in order. */
export function deriveRecords(sources) {
  const find = (pattern) =>
    sources.flatMap(([file, text]) =>
      [...text.matchAll(pattern)].map((match) => ({ file, text: match[0], ...match.groups })),
    );
  const [records, enums] = [find(RECORD), find(ENUM)];
  const homes = new Map();
  for (const { file, name } of [...records, ...enums]) {
    if (homes.has(name)) throw new Error(`${file}: ${name} is declared in ${homes.get(name)} too`);
    homes.set(name, file);
  }
  const declarations = [
    "// Derived from assembly/ by the build.",
    ...find(CONSTANT).map(({ text }) => text),
    ...enums.map(enumOf),
    ...records.map(interfaceOf),
    `export interface Records {\n${records.map(({ name }) => `  ${name}: ${name};\n`).join("")}}\n`,
  ];
  const layouts = Object.fromEntries(records.map((record) => [record.name, fieldsOf(record, records)]));
  return { module: declarations.join("\n\n"), layouts };
}
