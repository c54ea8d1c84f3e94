import type { Shared } from "../../../bindings/kernels.js";
import { OPERATIONS, type Program, REGISTER_WIDTH } from "../../../bindings/records.js";
import { Points } from "../../base/points.js";
import type { Graph, NodeId } from "./graph.js";

/** The instructions that compute `results`, loaded into the core. */
export function loadProgram(graph: Graph, results: readonly NodeId[]): Shared<Program> {
  const { core, inputs, nodes, blanks } = graph;
  const needed = graph.reachable(results);
  // A variable that may be inactive is read from a second register, with its blank filled in.
  const fills = needed.flatMap((id) => (blanks.has(id) ? [graph.constant(blanks.get(id) ?? 0)] : []));
  const computed = [...new Set([...fills, ...needed])].filter((id) => id >= inputs || blanks.has(id));
  const slots = new Map(computed.map((id, i) => [id, inputs + i]));
  const registerOf = (id: NodeId): number => slots.get(id) ?? id;

  const registers = core.floats((inputs + computed.length) * REGISTER_WIDTH);
  const code: number[] = [];
  for (const id of computed) {
    const node = nodes[id];
    const register = registerOf(id);
    if (node.operation === "constant") {
      registers.data.fill(node.value, register * REGISTER_WIDTH, (register + 1) * REGISTER_WIDTH);
    } else if (node.operation === "input") {
      code.push(OPERATIONS.indexOf("atMost"), register, id, id, id);
      code.push(OPERATIONS.indexOf("select"), register, register, id, registerOf(graph.constant(blanks.get(id) ?? 0)));
    } else {
      const [a, b = a, c = a] = node.isRaw ? node.operands : node.operands.map(registerOf);
      code.push(OPERATIONS.indexOf(node.operation), register, a, b, c);
    }
  }
  return core.record("Program", {
    code: core.ints(code),
    length: code.length / 5,
    registers,
    inputs,
    results: core.ints(results.map(registerOf)),
    resultCount: results.length,
  });
}

/** The core's memory never shrinks, so it is given only so many rows at a time. */
const CHUNK = 4096;

/** A function that gives the results for each row of values. It lasts as long as the current scope. */
export function loadEvaluator(graph: Graph, results: readonly NodeId[]): (values: Points) => Points {
  const { core } = graph;
  const program = loadProgram(graph, results);
  return (values) =>
    core.scope(() => {
      const capacity = Math.min(values.count, CHUNK);
      const [inputs, outputs] = [core.floats(capacity * values.dimension), core.floats(capacity * results.length)];
      const table = new Points(results.length, values.count);
      for (let first = 0; first < values.count; first += CHUNK) {
        const { count, data } = values.slice(first, first + CHUNK);
        inputs.data.set(data);
        core.kernels.runProgram(program, inputs, count, outputs);
        table.data.set(outputs.data.subarray(0, count * results.length), first * results.length);
      }
      return table;
    });
}

export const compute = (graph: Graph, results: readonly NodeId[], values: Points): Points =>
  graph.core.scope(() => loadEvaluator(graph, results)(values));
