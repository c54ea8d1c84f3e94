import type { Shared } from "../../../bindings/kernels.js";
import { OPERATIONS, type Program, REGISTER_WIDTH } from "../../../bindings/records.js";
import type { Graph, NodeId } from "./graph.js";

/** The instructions that compute `results`, loaded into the core. */
export function loadProgram(graph: Graph, results: readonly NodeId[]): Shared<Program> {
  const { core, inputs, nodes } = graph;
  const computed = graph.reachable(results).filter((id) => id >= inputs);
  const slots = new Map(computed.map((id, i) => [id, inputs + i]));
  const registerOf = (id: NodeId): number => slots.get(id) ?? id;

  const registers = core.floats((inputs + computed.length) * REGISTER_WIDTH);
  const code: number[] = [];
  for (const id of computed) {
    const node = nodes[id];
    const register = registerOf(id);
    if (node.operation === "constant") {
      registers.data.fill(node.value, register * REGISTER_WIDTH, (register + 1) * REGISTER_WIDTH);
    } else if (node.operation !== "input") {
      const [a, b = a, c = a] = node.operands.map(registerOf);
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
