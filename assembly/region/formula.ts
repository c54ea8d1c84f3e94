// Runs compiled formulas on many points at once, so that the cost of dispatch is shared. A register holds
// one number for each of REGISTER_WIDTH points. The inputs come first; an instruction is (operation, result, a, b, c).
import { f64At, Floats, i32At, Ints, setF64, skip } from "../base/memory";

/** The number of points that a register holds. */
export const REGISTER_WIDTH = 32;

/** Truth is 1 or 0. `Either` is the smaller operand that is not NaN; `Select` is b where a is 1, otherwise c. */
export const enum Opcode {
  Add, Subtract, Multiply, Divide, Min, Max, Either, Less, AtMost, Select, Negate, Abs, Sqrt, Floor, Ceil,
  // From here on there is no SIMD instruction.
  Pow, Exp, Log, Log10, Sin, Cos, Tan, Atan, Atan2, Tanh,
}

@unmanaged export class Program {
  /** Five numbers an instruction: the operation's index, and the registers of its result and three operands. */
  code: Ints;
  length: i32;
  /** The inputs come first. Constants are filled in beforehand. */
  registers: Floats;
  inputs: i32;
  /** The registers that are read out. */
  results: Ints;
  resultCount: i32;
}

@inline function onLanes(operation: i32, a: v128, b: v128, c: v128, one: v128): v128 {
  if (operation == Opcode.Add) return f64x2.add(a, b);
  if (operation == Opcode.Subtract) return f64x2.sub(a, b);
  if (operation == Opcode.Multiply) return f64x2.mul(a, b);
  if (operation == Opcode.Divide) return f64x2.div(a, b);
  if (operation == Opcode.Min) return f64x2.min(a, b);
  if (operation == Opcode.Max) return f64x2.max(a, b);
  if (operation == Opcode.Either) return v128.bitselect(f64x2.pmin(a, b), b, f64x2.eq(a, a));
  if (operation == Opcode.Less) return v128.and(f64x2.lt(a, b), one);
  if (operation == Opcode.AtMost) return v128.and(f64x2.le(a, b), one);
  if (operation == Opcode.Select) return v128.bitselect(b, c, f64x2.eq(a, one));
  if (operation == Opcode.Negate) return f64x2.neg(a);
  if (operation == Opcode.Abs) return f64x2.abs(a);
  if (operation == Opcode.Sqrt) return f64x2.sqrt(a);
  return operation == Opcode.Floor ? f64x2.floor(a) : f64x2.ceil(a);
}

/** Inlined with a constant operation, this leaves a loop with no test in it. */
@inline function sweep(operation: i32, result: usize, a: usize, b: usize, c: usize, bytes: usize, one: v128): void {
  for (let at: usize = 0; at < bytes; at += 32) {
    v128.store(result + at, onLanes(operation, v128.load(a + at), v128.load(b + at), v128.load(c + at), one));
    v128.store(result + at, onLanes(operation, v128.load(a + at, 16), v128.load(b + at, 16), v128.load(c + at, 16), one), 16);
  }
}

/** One operation on numbers. These are the same in every engine, unlike JavaScript's `Math`. */
export function calculate(operation: i32, a: f64, b: f64, c: f64): f64 {
  switch (operation) {
    case Opcode.Pow: return Math.pow(a, b);
    case Opcode.Exp: return Math.exp(a);
    case Opcode.Log: return Math.log(a);
    case Opcode.Log10: return Math.log10(a);
    case Opcode.Sin: return Math.sin(a);
    case Opcode.Cos: return Math.cos(a);
    case Opcode.Tan: return Math.tan(a);
    case Opcode.Atan: return Math.atan(a);
    case Opcode.Atan2: return Math.atan2(a, b);
    case Opcode.Tanh: return Math.tanh(a);
  }
  return f64x2.extract_lane(onLanes(operation, f64x2.splat(a), f64x2.splat(b), f64x2.splat(c), f64x2.splat(1)), 0);
}

function execute(program: Program, count: i32): void {
  const registers = program.registers, bytes = <usize>count << 3, one = f64x2.splat(1);
  for (let step = 0, code = program.code; step < program.length; step++, code += 20) {
    const operation = i32At(code, 0), to = skip(registers, i32At(code, 1) * REGISTER_WIDTH);
    const a = skip(registers, i32At(code, 2) * REGISTER_WIDTH);
    const b = skip(registers, i32At(code, 3) * REGISTER_WIDTH);
    const c = skip(registers, i32At(code, 4) * REGISTER_WIDTH);
    switch (operation) {
      case Opcode.Add: sweep(Opcode.Add, to, a, b, c, bytes, one); break;
      case Opcode.Subtract: sweep(Opcode.Subtract, to, a, b, c, bytes, one); break;
      case Opcode.Multiply: sweep(Opcode.Multiply, to, a, b, c, bytes, one); break;
      case Opcode.Divide: sweep(Opcode.Divide, to, a, b, c, bytes, one); break;
      case Opcode.AtMost: sweep(Opcode.AtMost, to, a, b, c, bytes, one); break;
      case Opcode.Sqrt: sweep(Opcode.Sqrt, to, a, b, c, bytes, one); break;
      default:
        if (operation < Opcode.Pow) sweep(operation, to, a, b, c, bytes, one);
        else for (let i = 0; i < count; i++) setF64(to, i, calculate(operation, f64At(a, i), f64At(b, i), 0));
    }
  }
}

/** Computes all registers for `size` rows of values. */
@inline function run(program: Program, values: usize, size: i32): void {
  const inputs = program.inputs;
  for (let input = 0; input < inputs; input++) {
    const register = skip(program.registers, input * REGISTER_WIDTH), column = skip(values, input);
    for (let i = 0; i < size; i++) setF64(register, i, f64At(column, i * inputs));
  }
  execute(program, size);
}

@inline function readOut(program: Program, result: i32, size: i32, column: usize, stride: i32): void {
  const register = skip(program.registers, i32At(program.results, result) * REGISTER_WIDTH);
  for (let i = 0; i < size; i++) setF64(column, i * stride, f64At(register, i));
}

/** For each row of values, writes the program's results to a row of `table`. */
export function runProgram(program: Program, values: usize, count: i32, table: usize): void {
  const width = program.resultCount;
  for (let first = 0; first < count; first += REGISTER_WIDTH) {
    const size = min(REGISTER_WIDTH, count - first);
    run(program, skip(values, first * program.inputs), size);
    for (let k = 0; k < width; k++) readOut(program, k, size, skip(table, first * width + k), width);
  }
}

/** The same for a region's program, whose results are the verdict, the log density and each rule's margin. */
export function runRegion(program: Program, values: usize, count: i32, verdicts: usize, logDensities: usize, margins: usize): void {
  const rules = program.resultCount - 2;
  for (let first = 0; first < count; first += REGISTER_WIDTH) {
    const size = min(REGISTER_WIDTH, count - first);
    run(program, skip(values, first * program.inputs), size);
    readOut(program, 0, size, skip(verdicts, first), 1);
    readOut(program, 1, size, skip(logDensities, first), 1);
    for (let k = 0; k < rules; k++) readOut(program, k + 2, size, skip(margins, first * rules + k), rules);
  }
}
