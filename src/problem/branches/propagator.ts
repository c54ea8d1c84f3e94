// What follows from an assumption: unit propagation through the logic, and intervals forwards and backwards through the
// arithmetic (HC4: Benhamou, Goualard, Granvilliers and Puget 1999). It may leave too much, but rules out nothing feasible.
import type { Comparison, Condition } from "../formula/conditions.js";
import type { NodeId } from "../formula/graph.js";
import type { Formulas } from "../formulas.js";
import type { Variable } from "../variables.js";
import { ANYTHING, type Interval, operandsFor, resultOf } from "./intervals.js";
import { between, isEmpty, type Range, type Relation, readAs, relatedTo, wholeRange, withActivity } from "./ranges.js";

/** A part of the problem's box. */
export interface Domain {
  readonly ranges: readonly Range[];
  /** What has been assumed or deduced, and the ranges do not show. */
  readonly facts: ReadonlySet<Clause>;
}

/** Undefined where it may go either way. */
export type Truth = boolean | undefined;

/** A condition, made ready for propagation. Equal comparisons share one. */
interface Clause {
  condition: Condition;
  axes: number[];
  parts: Clause[];
  /** If it tests one variable against a number: the part of that variable's range where it holds. */
  cut?: (range: Range) => Range;
  /** Otherwise, the nodes of a comparison's sides, operands first. */
  nodes?: NodeId[];
  /** If it says that some other node equals a number, as a count's value does: those two. */
  pin?: [node: NodeId, value: number];
  opposite?: Clause;
  /** The last truth found, and the moments at which it was found and at which the clause was last enforced. */
  truth?: Truth;
  judged: number;
  enforced: number;
}

/** Two sides must differ by this share of their largest term before that counts as proof. */
const CLEARLY = 1e-9;
/** A range that shrinks by less than this share is not worth another look at its rules. */
const WORTHWHILE = 0.02;
/** Bounds can creep for ever, so each rule is looked at this often at most, on average. */
const REVISITS = 30;

const MIRRORED: Record<Comparison["operator"], Relation> = { "<": ">", "<=": ">=", "==": "==", "!=": "!=" };

/** Ranges never change, and most are met again and again. */
function remembering(cut: Clause["cut"]): Clause["cut"] {
  let [last, result]: Range[] = [];
  return (
    cut &&
    ((range) => {
      if (range !== last) result = cut(range);
      last = range;
      return result;
    })
  );
}

export class Propagator {
  /** The number of nodes and clauses that have been worked on. */
  work = 0;
  private readonly clauses = new Map<Condition | string, Clause>();
  private readonly required: Clause[];
  /** For each variable, the requirements that have it. */
  private readonly watchers: Clause[][];

  private ranges: Range[] = [];
  private facts = new Set<Clause>();
  private loaded?: Domain;
  private queue = new Set<Clause>();
  /** It advances whenever the ranges or the facts change, which makes all that was worked out stale. */
  private moment = 0;
  private readonly intervals: Interval[] = [];
  /** The nodes that facts hold at one value, and the intervals that they would have otherwise. */
  private readonly pins = new Map<NodeId, number>();
  private readonly unpinned: Interval[] = [];
  private readonly sizes: number[] = [];
  private readonly moments: number[] = [];

  constructor(
    readonly formulas: Formulas,
    readonly variables: readonly Variable[],
  ) {
    this.required = formulas.requirements.map(({ condition }) => this.clauseOf(condition));
    this.watchers = variables.map(() => []);
    for (const clause of this.required) for (const axis of clause.axes) this.watchers[axis].push(clause);
  }

  /** All that the requirements leave; undefined if that is nothing. */
  root(): Domain | undefined {
    const whole = { ranges: this.variables.map(wholeRange), facts: new Set<Clause>() };
    return this.propagate(whole, [], this.required);
  }

  /** Undefined if the conditions cannot all hold there. */
  assume(domain: Domain, conditions: readonly Condition[]): Domain | undefined {
    const open = conditions.filter((condition) => this.truthOf(domain, condition) !== true);
    const assumed = open.map((condition) => this.clauseOf(condition));
    return open.length === 0 ? domain : this.propagate(domain, assumed, []);
  }

  truthOf(domain: Domain, condition: Condition): Truth {
    this.load(domain);
    return this.judge(this.clauseOf(condition));
  }

  /** Whether the ranges alone show that a condition holds. */
  isEvident({ ranges }: Domain, condition: Condition): boolean {
    this.load(this.loaded?.ranges === ranges && this.facts.size === 0 ? this.loaded : { ranges, facts: new Set() });
    return this.judge(this.clauseOf(condition)) === true;
  }

  axesOf(condition: Condition): readonly number[] {
    return this.clauseOf(condition).axes;
  }

  private load(domain: Domain): void {
    if (this.loaded === domain) return;
    [this.loaded, this.ranges, this.facts] = [domain, [...domain.ranges], new Set(domain.facts)];
    this.pins.clear();
    for (const { pin } of this.facts) if (pin) this.pins.set(...pin);
    this.moment++;
  }

  private propagate(domain: Domain, assumed: Clause[], first: Clause[]): Domain | undefined {
    this.load(domain);
    this.loaded = undefined;
    this.moment++;
    this.queue = new Set([...assumed, ...first]);
    for (const clause of assumed) if (!clause.cut) this.note(clause);
    let left = REVISITS * (this.required.length + assumed.length + this.facts.size);
    for (const clause of this.queue) {
      this.queue.delete(clause);
      if (!this.enforce(clause)) return undefined;
      if (--left < 0) break;
    }
    this.loaded = { ranges: [...this.ranges], facts: new Set(this.facts) };
    return this.loaded;
  }

  private clauseOf(condition: Condition): Clause {
    const known = this.clauses.get(condition);
    if (known) return known;
    const { graph, logic } = this.formulas;
    const isAtom = condition.type === "comparison";
    const sides = isAtom ? [condition.left, condition.right] : [];
    const key = isAtom && `${condition.operator} ${condition.operator[0] === "<" ? sides : sides.sort()}`;
    const parts = isAtom ? [] : condition.parts.map((part) => this.clauseOf(part));
    const axes = isAtom ? graph.variablesOf(...sides) : [...new Set(parts.flatMap(({ axes }) => axes))];
    const clause = (key && this.clauses.get(key)) || { condition, axes, parts, judged: -1, enforced: -1 };
    if (key && !this.clauses.has(key)) {
      clause.cut = remembering(this.cutOf(condition));
      // A node that stands for a condition is judged as that, so its arithmetic is left out.
      clause.nodes = clause.cut ? undefined : graph.reachable(sides, logic.meanings);
      const value = graph.constantOf(condition.right);
      if (!clause.cut && condition.operator === "==" && value !== undefined) clause.pin = [condition.left, value];
      this.clauses.set(key, clause);
    }
    this.clauses.set(condition, clause);
    return clause;
  }

  private oppositeOf(clause: Clause): Clause {
    clause.opposite ??= this.clauseOf(this.formulas.logic.negation(clause.condition));
    return clause.opposite;
  }

  private cutOf({ operator, left, right }: Comparison): Clause["cut"] {
    const { graph } = this.formulas;
    const isMirrored = graph.constantOf(left) !== undefined;
    const [id, number] = isMirrored ? [right, graph.constantOf(left)] : [left, graph.constantOf(right)];
    if (number === undefined || !Number.isFinite(number)) return undefined;
    if ("isRaw" in graph.nodes[id]) return (range) => withActivity(range, operator === "==");
    const relation = isMirrored ? MIRRORED[operator] : operator;
    return id < graph.inputs ? (range) => relatedTo(this.variables[id], range, relation, number) : undefined;
  }

  private judge(clause: Clause): Truth {
    if (clause.judged !== this.moment) {
      clause.truth = this.facts.has(clause) || this.judgeAfresh(clause);
      clause.judged = this.moment;
      this.work++;
    }
    return clause.truth;
  }

  private judgeAfresh(clause: Clause): Truth {
    const { condition, parts, cut, axes } = clause;
    if (cut) {
      const range = this.ranges[axes[0]];
      const kept = cut(range);
      if (isEmpty(kept)) return false;
      if (kept === range && isEmpty(this.oppositeOf(clause).cut?.(range) ?? range)) return true;
    }
    if (this.facts.size > 0 && this.facts.has(this.oppositeOf(clause))) return false;
    if (condition.type === "comparison") return cut ? undefined : this.compare(clause, condition);
    const decisive = condition.type === "any";
    let truth: Truth = !decisive;
    for (const part of parts) {
      const own = this.judge(part);
      if (own === decisive) return decisive;
      if (own === undefined) truth = undefined;
    }
    return truth;
  }

  private compare(clause: Clause, { operator, left, right }: Comparison): Truth {
    for (const id of clause.nodes ?? []) if (this.moments[id] !== this.moment) this.evaluate(id);
    const [a, b] = this.sidesOf(clause, left, right);
    const [least, most] = [a[0] - b[1], a[1] - b[0]];
    const slack = CLEARLY * Math.max(this.sizes[left], this.sizes[right]);
    if (operator === "<=") return most <= 0 ? true : least > slack ? false : undefined;
    if (operator === "<") return most < -slack ? true : least >= 0 ? false : undefined;
    const isEqual = least === 0 && most === 0 ? true : least > slack || most < -slack ? false : undefined;
    return isEqual === undefined ? undefined : isEqual === (operator === "==");
  }

  /** A fact must not vouch for itself. */
  private sidesOf(clause: Clause, left: NodeId, right: NodeId): Interval[] {
    const isOwn = (id: NodeId) => clause.pin?.[0] === id && this.pins.get(id) === clause.pin[1];
    return [left, right].map((id) => (isOwn(id) ? this.unpinned : this.intervals)[id]);
  }

  private evaluate(id: NodeId): void {
    const { graph, logic } = this.formulas;
    const [node, meaning] = [graph.nodes[id], logic.meanings.get(id)];
    let [interval, size] = [ANYTHING, 0];
    if (node.operation === "constant") interval = Number.isNaN(node.value) ? ANYTHING : [node.value, node.value];
    else if (node.operation === "input") interval = readAs(this.variables[id], this.ranges[id]);
    else if (meaning) {
      const truth = this.judge(this.clauseOf(meaning));
      interval = [Number(truth === true), Number(truth !== false)];
    } else {
      const [first, second] = node.operands;
      const operands = node.operands.map((operand) => this.intervals[operand]);
      if (node.operation === "select") interval = this.selected(node.operands);
      else interval = resultOf(graph.core, node.operation, operands, first === second);
      if (node.operation === "add" || node.operation === "subtract")
        size = Math.max(this.sizes[first], this.sizes[second]);
    }
    for (const end of interval) if (Number.isFinite(end)) size = Math.max(size, Math.abs(end));
    const pinned = this.pins.get(id);
    this.intervals[id] = pinned === undefined ? interval : [pinned, pinned];
    this.unpinned[id] = interval;
    this.sizes[id] = size;
    this.moments[id] = this.moment;
    this.work++;
  }

  /** The arms of a choice that may be taken and give a number. */
  private armsOf([test, then, otherwise]: NodeId[]): NodeId[] {
    const [never, always] = [this.intervals[test][1] < 1, this.intervals[test][0] === 1];
    const arms = always ? [then] : never ? [otherwise] : [then, otherwise];
    return arms.filter((arm) => !Number.isNaN(this.formulas.graph.constantOf(arm)));
  }

  private selected(operands: NodeId[]): Interval {
    const arms = this.armsOf(operands).map((arm) => this.intervals[arm]);
    if (arms.length === 0) return ANYTHING;
    return [Math.min(...arms.map(([low]) => low)), Math.max(...arms.map(([, high]) => high))];
  }

  private wake(axis: number): void {
    for (const clause of this.watchers[axis]) this.queue.add(clause);
    for (const fact of this.facts) if (fact.axes.includes(axis)) this.queue.add(fact);
  }

  private note(clause: Clause): void {
    if (this.facts.has(clause)) return;
    this.facts.add(clause);
    if (clause.pin) this.pins.set(...clause.pin);
    this.moment++;
    for (const axis of clause.axes) this.wake(axis);
  }

  private restrict(axis: number, range: Range): boolean {
    const before = this.ranges[axis];
    if (range === before) return true;
    this.ranges[axis] = range;
    this.moment++;
    const isNews =
      range.inactive !== before.inactive ||
      range.absent !== before.absent ||
      range.values !== undefined ||
      !(range.high - range.low > (1 - WORTHWHILE) * (before.high - before.low)) ||
      (range.low > 0 && before.low <= 0);
    if (isNews) this.wake(axis);
    return !isEmpty(range);
  }

  /** Narrows the ranges to where the clause holds. False if it holds nowhere. */
  private enforce(clause: Clause, isDeduced = false): boolean {
    if (clause.enforced === this.moment) return true;
    const { condition, parts, cut, axes } = clause;
    if (cut && !this.restrict(axes[0], cut(this.ranges[axes[0]]))) return false;
    this.work++;
    const truth = this.judgeAfresh(clause);
    if (truth !== undefined) return truth;
    if (isDeduced || cut) this.note(clause);
    let holds = true;
    if (condition.type === "all") holds = parts.every((part) => this.enforce(part, true));
    else if (condition.type === "comparison") holds = cut !== undefined || this.narrow(clause, condition);
    else {
      const open = parts.filter((part) => this.judge(part) !== false);
      holds = open.length > 1 || open.some((part) => this.enforce(part, true));
    }
    clause.enforced = this.moment;
    return holds;
  }

  private narrow(clause: Clause, comparison: Comparison): boolean {
    const { graph, logic } = this.formulas;
    const { operator, left, right } = comparison;
    if (operator === "!=") return true;
    this.compare(clause, comparison);
    const { intervals } = this;
    const wanted = new Map<NodeId, Interval>();
    const want = (id: NodeId, [low, high]: Interval) => {
      const [from, to] = wanted.get(id) ?? intervals[id];
      if (!(low > from || high < to)) return;
      // Ends that cross are an error of rounding, or a contradiction that the next look at the comparison will find.
      const ends = [low > from ? Math.min(low, to) : from, high < to ? Math.max(high, from) : to];
      wanted.set(
        id,
        id < graph.inputs ? [Math.max(low, from), Math.min(high, to)] : [Math.min(...ends), Math.max(...ends)],
      );
    };
    const [a, b] = this.sidesOf(clause, left, right);
    if (clause.pin) wanted.set(clause.pin[0], this.unpinned[clause.pin[0]]);
    want(left, operator === "==" ? b : [-Infinity, b[1]]);
    want(right, operator === "==" ? a : [a[0], Infinity]);

    const deduced: Condition[] = [];
    const bounds: [number, Interval][] = [];
    for (const id of (clause.nodes ?? []).toReversed()) {
      const [node, meaning, target] = [graph.nodes[id], logic.meanings.get(id), wanted.get(id)];
      if (!target || node.operation === "constant") continue;
      if (node.operation === "input") bounds.push([id, target]);
      else if (meaning) {
        if (target[0] > CLEARLY) deduced.push(meaning);
        else if (target[1] < 1 - CLEARLY) deduced.push(logic.negation(meaning));
      } else if (node.operation === "select") {
        const slack = CLEARLY * Math.max(this.sizes[left], this.sizes[right], this.sizes[id]);
        const fits = (arm: NodeId) => intervals[arm][0] <= target[1] + slack && intervals[arm][1] >= target[0] - slack;
        const arms = this.armsOf(node.operands).filter(fits);
        if (arms.length !== 1) continue;
        want(arms[0], target);
        want(node.operands[0], arms[0] === node.operands[1] ? [1, 1] : [0, 0]);
      } else {
        const operands = node.operands.map((operand) => intervals[operand]);
        const isSquare = node.operands[0] === node.operands[1];
        for (const [k, interval] of operandsFor(graph.core, node.operation, target, operands, isSquare).entries())
          want(node.operands[k], interval);
      }
    }
    this.work += wanted.size;
    return (
      bounds.every(([axis, [low, high]]) =>
        this.restrict(axis, between(this.variables[axis], this.ranges[axis], low, high, true)),
      ) && deduced.every((condition) => this.enforce(this.clauseOf(condition), true))
    );
  }
}
