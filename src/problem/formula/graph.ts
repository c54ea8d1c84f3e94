import type { Core } from "../../../bindings/core.js";
import type { Operation } from "../../../bindings/records.js";

/** An index into a graph's nodes. The first nodes are the variables, and operands precede their users. */
export type NodeId = number;

export type GraphNode =
  | { operation: "input"; operands: [] }
  | { operation: "constant"; operands: []; value: number }
  /** With `isRaw`, an inactive operand is NaN, and not what formulas read it as. */
  | { operation: Operation; operands: NodeId[]; isRaw?: boolean };

/** Whole powers up to this become multiplications, which are far quicker than `pow`. */
const LARGEST_MULTIPLIED_POWER = 16;

/** All the arithmetic of one problem. Equal subexpressions share a node, and constants are folded. */
export class Graph {
  readonly nodes: GraphNode[];
  /** What each variable with `when` reads as where it is inactive. */
  readonly blanks = new Map<NodeId, number>();
  private readonly known = new Map<string, NodeId>();

  constructor(
    readonly core: Core,
    readonly inputs: number,
  ) {
    this.nodes = Array.from({ length: inputs }, () => ({ operation: "input", operands: [] }));
  }

  private intern(key: string, node: GraphNode): NodeId {
    const id = this.known.get(key) ?? this.nodes.push(node) - 1;
    this.known.set(key, id);
    return id;
  }

  constant(value: number): NodeId {
    return this.intern(Object.is(value, -0) ? "-0" : String(value), { operation: "constant", operands: [], value });
  }

  /** 1 where a variable is active, and 0 elsewhere. */
  activity(input: NodeId): NodeId {
    return this.intern(`active ${input}`, { operation: "atMost", operands: [input, input], isRaw: true });
  }

  constantOf(id: NodeId): number | undefined {
    const node = this.nodes[id];
    return node.operation === "constant" ? node.value : undefined;
  }

  apply(operation: Operation, ...operands: NodeId[]): NodeId {
    const values = operands.map((operand) => this.constantOf(operand));
    if (values.every((value) => value !== undefined)) {
      return this.constant(this.core.calculate(operation, values[0], values[1], values[2]));
    }
    const exponent = operation === "pow" ? values[1] : undefined;
    if (exponent && Number.isInteger(exponent) && Math.abs(exponent) <= LARGEST_MULTIPLIED_POWER) {
      const power = this.multiplied(operands[0], Math.abs(exponent));
      return exponent > 0 ? power : this.apply("divide", this.constant(1), power);
    }
    if (exponent === 0.5) return this.apply("sqrt", operands[0]);
    return this.intern(`${operation} ${operands}`, { operation, operands });
  }

  private multiplied(base: NodeId, exponent: number): NodeId {
    if (exponent === 1) return base;
    const half = this.multiplied(base, exponent >> 1);
    const even = this.apply("multiply", half, half);
    return exponent & 1 ? this.apply("multiply", even, base) : even;
  }

  /** The operation over a list, from left to right. */
  reduce(operation: Operation, operands: readonly NodeId[]): NodeId {
    return operands.reduce((result, operand) => this.apply(operation, result, operand));
  }

  /** The roots and all that they depend on, operands first. Nothing below one of the `leaves` is looked at. */
  reachable(roots: readonly NodeId[], leaves?: ReadonlyMap<NodeId, unknown>): NodeId[] {
    const found = new Set(roots);
    for (const id of found) if (!leaves?.has(id)) for (const operand of this.nodes[id].operands) found.add(operand);
    return [...found].sort((a, b) => a - b);
  }

  variablesOf(...roots: NodeId[]): number[] {
    return this.reachable(roots).filter((id) => id < this.inputs);
  }

  /** A property that each node derives from its operands'. It is found without recursion, and remembered. */
  property<T>(derive: (node: GraphNode, operands: T[], id: NodeId) => T): (root: NodeId) => T {
    const found = new Map<NodeId, T>();
    return (root) => {
      for (const id of found.has(root) ? [] : this.reachable([root])) {
        if (found.has(id)) continue;
        const node = this.nodes[id];
        const operands = node.operands.map((operand) => found.get(operand) as T);
        found.set(id, derive(node, operands, id));
      }
      return found.get(root) as T;
    };
  }
}
