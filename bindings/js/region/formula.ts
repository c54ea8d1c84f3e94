import { OPERATIONS, type Operation, type Program, REGISTER_WIDTH as WIDTH } from "../../records.js";

const BY_NAME: Record<Operation, (a: number, b: number, c: number) => number> = {
  add: (a, b) => a + b,
  subtract: (a, b) => a - b,
  multiply: (a, b) => a * b,
  divide: (a, b) => a / b,
  min: (a, b) => Math.min(a, b),
  max: (a, b) => Math.max(a, b),
  either: (a, b) => (b < a || Number.isNaN(a) ? b : a),
  less: (a, b) => +(a < b),
  atMost: (a, b) => +(a <= b),
  select: (a, b, c) => (a === 1 ? b : c),
  negate: (a) => -a,
  abs: Math.abs,
  sqrt: Math.sqrt,
  floor: Math.floor,
  ceil: Math.ceil,
  pow: Math.pow,
  exp: Math.exp,
  log: Math.log,
  log10: Math.log10,
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
  atan: Math.atan,
  atan2: Math.atan2,
  tanh: Math.tanh,
};
const FUNCTIONS = OPERATIONS.map((name) => BY_NAME[name]);

export const calculate = (operation: number, a: number, b: number, c: number): number => FUNCTIONS[operation](a, b, c);

function execute({ code, length, registers: r }: Program, count: number): void {
  for (let at = 0; at < 5 * length; at += 5) {
    const to = code[at + 1] * WIDTH;
    const a = code[at + 2] * WIDTH;
    const b = code[at + 3] * WIDTH;
    const c = code[at + 4] * WIDTH;
    // The common operations get loops of their own, which the engine compiles without a call.
    switch (OPERATIONS[code[at]]) {
      case "add":
        for (let i = 0; i < count; i++) r[to + i] = r[a + i] + r[b + i];
        break;
      case "subtract":
        for (let i = 0; i < count; i++) r[to + i] = r[a + i] - r[b + i];
        break;
      case "multiply":
        for (let i = 0; i < count; i++) r[to + i] = r[a + i] * r[b + i];
        break;
      case "divide":
        for (let i = 0; i < count; i++) r[to + i] = r[a + i] / r[b + i];
        break;
      case "atMost":
        for (let i = 0; i < count; i++) r[to + i] = +(r[a + i] <= r[b + i]);
        break;
      case "sqrt":
        for (let i = 0; i < count; i++) r[to + i] = Math.sqrt(r[a + i]);
        break;
      case "min":
        for (let i = 0; i < count; i++) r[to + i] = Math.min(r[a + i], r[b + i]);
        break;
      case "max":
        for (let i = 0; i < count; i++) r[to + i] = Math.max(r[a + i], r[b + i]);
        break;
      case "less":
        for (let i = 0; i < count; i++) r[to + i] = +(r[a + i] < r[b + i]);
        break;
      case "select":
        for (let i = 0; i < count; i++) r[to + i] = r[a + i] === 1 ? r[b + i] : r[c + i];
        break;
      case "negate":
        for (let i = 0; i < count; i++) r[to + i] = -r[a + i];
        break;
      case "abs":
        for (let i = 0; i < count; i++) r[to + i] = Math.abs(r[a + i]);
        break;
      default: {
        const operation = FUNCTIONS[code[at]];
        for (let i = 0; i < count; i++) r[to + i] = operation(r[a + i], r[b + i], r[c + i]);
      }
    }
  }
}

function run(program: Program, values: Float64Array, first: number, size: number): void {
  const { inputs, registers } = program;
  for (let input = 0; input < inputs; input++) {
    for (let i = 0; i < size; i++) registers[input * WIDTH + i] = values[(first + i) * inputs + input];
  }
  execute(program, size);
}

function readOut(program: Program, result: number, size: number, to: Float64Array, at: number, stride: number): void {
  const { registers } = program;
  const register = program.results[result] * WIDTH;
  for (let i = 0; i < size; i++) to[at + i * stride] = registers[register + i];
}

export function runProgram(program: Program, values: Float64Array, count: number, table: Float64Array): void {
  const width = program.resultCount;
  for (let first = 0; first < count; first += WIDTH) {
    const size = Math.min(WIDTH, count - first);
    run(program, values, first, size);
    for (let k = 0; k < width; k++) readOut(program, k, size, table, first * width + k, width);
  }
}

export function runRegion(
  program: Program,
  values: Float64Array,
  count: number,
  verdicts: Float64Array,
  logDensities: Float64Array,
  margins: Float64Array,
): void {
  const rules = program.resultCount - 2;
  for (let first = 0; first < count; first += WIDTH) {
    const size = Math.min(WIDTH, count - first);
    run(program, values, first, size);
    readOut(program, 0, size, verdicts, first, 1);
    readOut(program, 1, size, logDensities, first, 1);
    for (let k = 0; k < rules; k++) readOut(program, k + 2, size, margins, first * rules + k, rules);
  }
}
