// What the kernels take besides numbers and arrays. Each is declared in assembly/, and the build derives these.
import { Opcode } from "../build/records.js";

export * from "../build/records.js";

export type Operation = Uncapitalize<keyof typeof Opcode>;
/** The operations' names, in the order of their opcodes. */
export const OPERATIONS = Object.keys(Opcode).map((name) => name[0].toLowerCase() + name.slice(1)) as Operation[];
