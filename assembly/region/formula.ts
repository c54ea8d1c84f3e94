// Runs compiled formulas on many points at once, so that the cost of dispatch is shared. A register holds
// one number for each of WIDTH points. The inputs come first; an instruction is (operation, result, a, b, c).
import { f64At, i32At, setF64, skip } from "../base/memory";
import { Program } from "../records";

const WIDTH = 32;

// In the order of OPERATIONS in bindings/records.ts.
const enum Operation {
  Add, Subtract, Multiply, Divide, Min, Max, Either, Less, AtMost, Select, Negate, Abs, Sqrt, Floor, Ceil,
  Pow, Exp, Log, Log10, Sin, Cos, Tan, Atan, Atan2, Tanh,
}

@inline function onLanes(operation: i32, a: v128, b: v128, c: v128, one: v128): v128 {
  if (operation == Operation.Add) return f64x2.add(a, b);
  if (operation == Operation.Subtract) return f64x2.sub(a, b);
  if (operation == Operation.Multiply) return f64x2.mul(a, b);
  if (operation == Operation.Divide) return f64x2.div(a, b);
  if (operation == Operation.Min) return f64x2.min(a, b);
  if (operation == Operation.Max) return f64x2.max(a, b);
  if (operation == Operation.Either) return v128.bitselect(f64x2.pmin(a, b), b, f64x2.eq(a, a));
  if (operation == Operation.Less) return v128.and(f64x2.lt(a, b), one);
  if (operation == Operation.AtMost) return v128.and(f64x2.le(a, b), one);
  if (operation == Operation.Select) return v128.bitselect(b, c, f64x2.eq(a, one));
  if (operation == Operation.Negate) return f64x2.neg(a);
  if (operation == Operation.Abs) return f64x2.abs(a);
  if (operation == Operation.Sqrt) return f64x2.sqrt(a);
  return operation == Operation.Floor ? f64x2.floor(a) : f64x2.ceil(a);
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
    case Operation.Pow: return Math.pow(a, b);
    case Operation.Exp: return Math.exp(a);
    case Operation.Log: return Math.log(a);
    case Operation.Log10: return Math.log10(a);
    case Operation.Sin: return Math.sin(a);
    case Operation.Cos: return Math.cos(a);
    case Operation.Tan: return Math.tan(a);
    case Operation.Atan: return Math.atan(a);
    case Operation.Atan2: return Math.atan2(a, b);
    case Operation.Tanh: return Math.tanh(a);
  }
  return f64x2.extract_lane(onLanes(operation, f64x2.splat(a), f64x2.splat(b), f64x2.splat(c), f64x2.splat(1)), 0);
}

function execute(program: Program, count: i32): void {
  const registers = program.registers, bytes = <usize>count << 3, one = f64x2.splat(1);
  for (let step = 0, code = program.code; step < program.length; step++, code += 20) {
    const operation = i32At(code, 0), to = skip(registers, i32At(code, 1) * WIDTH);
    const a = skip(registers, i32At(code, 2) * WIDTH);
    const b = skip(registers, i32At(code, 3) * WIDTH);
    const c = skip(registers, i32At(code, 4) * WIDTH);
    switch (operation) {
      case Operation.Add: sweep(Operation.Add, to, a, b, c, bytes, one); break;
      case Operation.Subtract: sweep(Operation.Subtract, to, a, b, c, bytes, one); break;
      case Operation.Multiply: sweep(Operation.Multiply, to, a, b, c, bytes, one); break;
      case Operation.Divide: sweep(Operation.Divide, to, a, b, c, bytes, one); break;
      case Operation.AtMost: sweep(Operation.AtMost, to, a, b, c, bytes, one); break;
      case Operation.Sqrt: sweep(Operation.Sqrt, to, a, b, c, bytes, one); break;
      default:
        if (operation < Operation.Pow) sweep(operation, to, a, b, c, bytes, one);
        else for (let i = 0; i < count; i++) setF64(to, i, calculate(operation, f64At(a, i), f64At(b, i), 0));
    }
  }
}

/** For each row of values, writes the program's first result to `verdicts` and the others to a row of `table`. */
export function runProgram(program: Program, values: usize, count: i32, verdicts: usize, table: usize, width: i32): void {
  const inputs = program.inputs;
  for (let first = 0; first < count; first += WIDTH) {
    const size = min(WIDTH, count - first);
    for (let input = 0; input < inputs; input++) {
      const register = skip(program.registers, input * WIDTH), column = skip(values, first * inputs + input);
      for (let i = 0; i < size; i++) setF64(register, i, f64At(column, i * inputs));
    }
    execute(program, size);
    for (let result = 0; result < program.resultCount; result++) {
      const register = skip(program.registers, i32At(program.results, result) * WIDTH);
      const column = result == 0 ? skip(verdicts, first) : skip(table, first * width + result - 1);
      const stride = result == 0 ? 1 : width;
      for (let i = 0; i < size; i++) setF64(column, i * stride, f64At(register, i));
    }
  }
}
