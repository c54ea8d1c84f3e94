// Which switches a problem has, in what order they are decided, and which are nested in which.
import { memoised } from "../../base/memoised.js";
import { type Comparison, type Condition, comparisonsIn } from "../formula/conditions.js";
import type { NodeId } from "../formula/graph.js";
import type { Count } from "../formula/scope.js";
import type { Formulas } from "../formulas.js";
import { linearRows } from "../linear/forms.js";
import { canVanish, cellCount, isFixed, type Variable } from "../variables.js";
import { possibleCounts } from "./counts.js";
import { type Domain, Propagator } from "./propagator.js";
import { isSettled } from "./ranges.js";
import { FEW_VALUES, isFine, KINDS, type Switch, SwitchMaker } from "./switches.js";

export interface PlacedSwitch extends Switch {
  /** How many switches it is nested in. */
  depth: number;
  /** The earlier switches that it shares a rule with. */
  links: number[];
  /** For being active, present or on a piece: the values of earlier switches that leave it no choice. Evenness is among the other runs. */
  forcedBy: [k: number, value: number][];
  /** Switches of different groups cannot restrict each other. A category that no rule touches has the group −1. */
  group: number;
  /** Whether its values are to be used evenly. A number that a category merely restricts is even within each level instead. */
  isEven: boolean;
}

export interface Structure {
  propagator: Propagator;
  /** Undefined if the region is empty. */
  root?: Domain;
  switches: PlacedSwitch[];
  /** The optional variables that are present or absent as the switches say. */
  dormant: Set<number>;
  /** Whether some branches have variables that others lack or hold at one value, so that volume cannot compare them. */
  isUneven: boolean;
}

/** Whether one switch follows from others is tried on so many of their choices. */
const MOST_CHOICES_TRIED = 400;

class SwitchFinder {
  private readonly formulas: Formulas;
  private readonly variables: readonly Variable[];
  private readonly maker: SwitchMaker;
  /** For each variable, those that share a requirement with it. */
  private readonly neighbours: Set<number>[];
  /** For each variable, those whose tests in `when` or `if` decide what holds for it. */
  private readonly guards: Set<number>[];
  /** For each variable, the comparisons of discrete values by which logic tests it. */
  private readonly tests: Comparison[][];
  /** The nodes that the requirements use. */
  private readonly used: NodeId[];
  /** What is left of a domain where a condition holds. */
  private readonly within = memoised((domain: Domain) =>
    memoised((condition: Condition) => this.propagator.assume(domain, [condition])),
  );

  constructor(
    private readonly propagator: Propagator,
    private readonly root: Domain,
    private readonly declared: readonly Variable[],
  ) {
    const { formulas, variables } = propagator;
    const { graph, logic, requirements, activity } = formulas;
    [this.formulas, this.variables] = [formulas, variables];
    this.maker = new SwitchMaker(propagator, declared);
    this.neighbours = variables.map(() => new Set());
    this.guards = variables.map(() => new Set());
    this.tests = variables.map(() => []);
    for (const { condition } of requirements) {
      const axes = propagator.axesOf(condition).filter((axis) => !isFixed(variables[axis]));
      for (const axis of axes) for (const other of axes) this.neighbours[axis].add(other);
    }
    for (const when of activity.whens) for (const axis of activity.tested(when)) this.guards[when.axis].add(axis);
    for (const { test, arms } of formulas.usage.guards) {
      const tested = propagator.axesOf(test);
      for (const axis of arms.flatMap((arm) => propagator.axesOf(arm)))
        if (!tested.includes(axis)) for (const guard of tested) this.guards[axis].add(guard);
    }

    const terms = new Set(formulas.usage.counts.flatMap(({ terms }) => terms));
    this.used = graph.reachable(requirements.map(({ condition }) => logic.verdict(condition)));
    const logical = [
      ...requirements.map(({ condition }) => condition).filter(({ type }) => type !== "comparison"),
      ...this.used.flatMap((id) => (terms.has(id) ? [] : (logic.meanings.get(id) ?? []))),
    ];
    const isOfActivity = ({ left, right }: Comparison) => [left, right].some((id) => "isRaw" in graph.nodes[id]);
    for (const test of comparisonsIn({ type: "all", parts: logical })) {
      const axes = propagator.axesOf(test).filter((axis) => !isFixed(variables[axis]));
      const isOfSwitches = axes.length === 1 || !axes.some((axis) => isFine(variables[axis]));
      if (isOfSwitches && !isOfActivity(test)) for (const axis of axes) this.tests[axis].push(test);
    }
  }

  private openValues(domain: Domain, { conditions }: Switch): number {
    return conditions.filter((condition) => this.propagator.truthOf(domain, condition) !== false).length;
  }

  /** Whether one of the variable's values holds another at a single value, as in `power <= 5 * on`. */
  private pinsAnother(axis: number, own: Switch): boolean {
    const isPinnable = (other: number) =>
      !isSettled(this.root.ranges[other]) &&
      (own.labels.length === 2 ? isFine(this.variables[other]) : cellCount(this.variables[other]) === 0);
    const others = [...this.neighbours[axis]].filter(isPinnable);
    const pinned = (others.length > 0 ? own.conditions : [])
      .flatMap((condition) => this.within(this.root)(condition) ?? [])
      .map(({ ranges }) => others.filter((other) => isSettled(ranges[other])).length);
    return pinned.some((count) => count !== pinned[0]);
  }

  private isTestedEnough(axis: number): boolean {
    const [cells, tests] = [cellCount(this.declared[axis]), this.tests[axis]];
    const limits = new Set(tests.flatMap(({ left, right }) => [left, right]));
    const isInWhen = this.guards.some((guards, other) => this.variables[other].conditional && guards.has(axis));
    const most = 2 * limits.size > cells ? FEW_VALUES.toldApart : isInWhen ? FEW_VALUES.inWhen : FEW_VALUES.tested;
    return tests.length > 0 && cells <= most;
  }

  private counters(): Switch[] {
    const { maker, variables, root, formulas } = this;
    const { graph, logic, usage } = formulas;
    const used = new Set(this.used);
    const varies = (node: NodeId) => graph.variablesOf(node).some((axis) => !isFixed(variables[axis]));
    const written = [...new Map(usage.counts.map((count) => [count.node, count])).values()].filter(
      ({ node, terms }) => used.has(node) && terms.length > 1 && varies(node),
    );
    if (written.length === 0 && !variables.some(({ optional }) => optional)) return [];
    const rows = linearRows(formulas, variables);
    const counted = new Set<number>();
    const counterOf = ({ node, terms }: Count): Switch => {
      const tests = terms.map((term) => logic.meanings.get(term) as Comparison);
      const members = [...new Set(tests.map(({ left }) => left).filter((id) => id < graph.inputs))];
      const possible =
        members.length === terms.length ? possibleCounts(variables, root.ranges, rows, members) : undefined;
      for (const axis of members) counted.add(axis);
      return { ...maker.count(node, tests), possible };
    };

    const counters = written.map(counterOf);
    // If each of these were present in half of the runs, every run would have as many as can be squeezed in.
    for (const row of rows) {
      const isLoose = (axis: number) => variables[axis].optional && !counted.has(axis) && this.tests[axis].length === 0;
      const members = [...row.coefficients.keys()].filter(isLoose);
      if (members.length < 3 || possibleCounts(variables, root.ranges, [row], members).at(-1)) continue;
      const terms = members.map((axis) => logic.presence(axis));
      counters.push({ ...counterOf({ node: graph.reduce("add", terms), terms }), isImplied: true });
    }
    return counters;
  }

  private candidates(): { own: Switch; pins?: boolean }[] {
    const { maker, variables, propagator } = this;
    const { requirements, labels } = this.formulas;
    const counters = this.counters();
    const ofVariables = variables.flatMap((variable, axis): { own: Switch; pins?: boolean }[] => {
      const cells = cellCount(this.declared[axis]);
      const isRuled = this.neighbours[axis].size > 0;
      const found = variable.conditional ? [{ own: maker.activity(axis) }] : [];
      if (variable.levels) return variable.levels.length > 1 ? [...found, { own: maker.values(axis) }] : found;
      const counter = counters.find(({ terms }) => terms?.some((term) => (term as Comparison).left === axis));
      const isFew = isRuled && cells + Number(variable.optional) > 1 && cells > 0 && cells <= FEW_VALUES.toldApart;
      const own = isFew && !isFixed(variable) ? maker.values(axis) : undefined;
      const pins = own && cells <= FEW_VALUES.tested && !variable.optional && this.pinsAnother(axis, own);
      return [
        ...found,
        ...(own && (pins || this.isTestedEnough(axis)) ? [{ own, pins }] : []),
        ...(variable.optional && isRuled ? [{ own: maker.presence(axis, counter) }] : []),
      ];
    });
    const pieces = requirements.flatMap(({ condition, constraint, activates }) =>
      activates === undefined && propagator.axesOf(condition).some((axis) => isFine(variables[axis]))
        ? maker.pieces(this.root, condition, labels[constraint])
        : [],
    );
    return [...ofVariables, ...[...counters, ...pieces].map((own) => ({ own }))];
  }

  private axesOf({ axis, conditions }: Switch): number[] {
    return axis >= 0 ? [axis] : [...new Set(conditions.flatMap((condition) => this.propagator.axesOf(condition)))];
  }

  /** For each variable, the length of the longest chain of guards above it. Guards by `if` may loop, and are cut there. */
  private guardDepths(): number[] {
    const depths: number[] = [];
    const depthOf = (axis: number): number => {
      if (depths[axis] !== undefined) return depths[axis];
      depths[axis] = -1;
      depths[axis] = Math.max(0, ...[...this.guards[axis]].map((guard) => depthOf(guard) + 1));
      return depths[axis];
    };
    // From the last, so that in a loop the variable that is declared first comes out on top.
    for (let axis = this.variables.length - 1; axis >= 0; axis--) depthOf(axis);
    return depths;
  }

  /** Whether every choice of these switches settles a question. */
  private settle(parents: readonly Switch[], isSettledIn: (domain: Domain) => boolean): boolean {
    let left = MOST_CHOICES_TRIED;
    const holdsBelow = (domain: Domain | undefined, next: number): boolean => {
      if (!domain || isSettledIn(domain)) return true;
      if (next === parents.length || --left < 0) return false;
      return parents[next].conditions.every((condition) => holdsBelow(this.within(domain)(condition), next + 1));
    };
    return holdsBelow(this.root, 0);
  }

  private follows(own: Switch, parents: readonly Switch[]): boolean {
    if (own.kind === "level" || own.kind === "count" || own.counter) return false;
    if (own.kind !== "number") return this.settle(parents, (domain) => this.openValues(domain, own) <= 1);
    const isTold = (domain: Domain) =>
      this.tests[own.axis].every((test) => this.propagator.truthOf(domain, test) !== undefined);
    return this.settle(parents, isTold);
  }

  private isNestedIn(own: Switch, parent: Switch): boolean {
    if (parent.axis === own.axis && own.axis >= 0) return own.kind !== "presence" || parent.kind === "activity";
    if (own.axis >= 0 && this.axesOf(parent).some((axis) => this.guards[own.axis].has(axis))) return true;
    if (own.kind !== "level" && own.kind !== "number") return false;
    const forces = (domain?: Domain) => domain !== undefined && isSettled(domain.ranges[own.axis]);
    return parent.conditions.some((condition) => forces(this.within(this.root)(condition)));
  }

  private forcing(own: Switch, links: readonly number[], switches: readonly Switch[]): PlacedSwitch["forcedBy"] {
    if (own.numbers || own.terms || own.counter) return [];
    const forces = (domain?: Domain) => domain !== undefined && this.openValues(domain, own) <= 1;
    return links.flatMap((k) =>
      switches[k].conditions.flatMap((condition, value): PlacedSwitch["forcedBy"] =>
        forces(this.within(this.root)(condition)) ? [[k, value]] : [],
      ),
    );
  }

  private groups(touchesAll: boolean): number[] {
    const { graph, logDensity } = this.formulas;
    const groups = this.variables.map((): number => (touchesAll ? 0 : -1));
    const inDensity = logDensity === undefined ? [] : graph.variablesOf(logDensity);
    for (const first of this.variables.keys()) {
      if (groups[first] >= 0 || (this.neighbours[first].size === 0 && !inDensity.includes(first))) continue;
      const found = new Set([first]);
      for (const axis of found) for (const other of this.neighbours[axis]) found.add(other);
      for (const axis of found) groups[axis] = first;
    }
    return groups;
  }

  find(touchesAll: boolean): Omit<Structure, "propagator" | "root"> {
    const [depths, groups] = [this.guardDepths(), this.groups(touchesAll)];
    // An ingredient stands with its count, and a count or a piece after the deepest of its variables' guards.
    const rankOf = (own: Switch): number =>
      Math.max(0, ...this.axesOf(own.counter ?? own).map((axis) => depths[axis])) * 2 * KINDS.length +
      (own.kind === "number" && this.variables[own.axis].optional ? 2.5 : KINDS.indexOf(own.kind));
    const candidates = this.candidates().map((candidate) => ({ ...candidate, rank: rankOf(candidate.own) }));
    candidates.sort((a, b) => a.rank - b.rank || (a.own.counter?.node ?? 0) - (b.own.counter?.node ?? 0));
    const switches: PlacedSwitch[] = [];
    /** For each variable, the switches that have a say in it: its own, or those that its own follow from. */
    const deciders = this.variables.map(() => new Set<number>());
    const dormant = new Set<number>();
    let isUneven = this.formulas.activity.whens.length > 0;

    for (const { own, pins } of candidates) {
      const axes = this.axesOf(own);
      const near = new Set(axes.flatMap((axis) => (own.axis < 0 ? [axis] : [axis, ...this.neighbours[axis]])));
      const links = [...new Set([...near].flatMap((axis) => [...deciders[axis]]))].sort((a, b) => a - b);
      const parents = links.map((k) => switches[k]);
      const isConstant = own.kind !== "level" && this.openValues(this.root, own) <= 1;
      const follows = !pins && this.follows(own, parents);
      const isOwnValue = parents.some(({ axis }) => axis === own.axis && own.kind === "presence");
      if (follows && own.kind === "presence" && !isConstant && !isOwnValue) dormant.add(own.axis);
      isUneven ||= pins === true || dormant.size > 0 || (own.kind === "piece" && !isConstant);
      // A variable that can never be active or present stays, so that the user can be told.
      const isShutOut = isConstant && own.axis >= 0 && this.propagator.truthOf(this.root, own.conditions[1]) === false;
      if (follows && !(isShutOut && own.kind !== "number")) {
        if (own.axis >= 0) for (const k of links) deciders[own.axis].add(k);
        if (own.kind !== "number") for (const k of links) switches[k].isEven = true;
        continue;
      }
      const above = parents.filter((parent) => this.isNestedIn(own, parent));
      for (const parent of above) parent.isEven = true;
      const depth = Math.max(0, ...above.map((parent) => parent.depth + 1));
      const isEven = own.kind !== "number" || pins === true || !parents.some(({ kind }) => kind === "level");
      const group = Math.max(own.kind === "level" ? -1 : 0, ...axes.map((axis) => groups[axis]));
      // The object itself is kept, since ingredients point to their count.
      switches.push(Object.assign(own, { depth, links, forcedBy: this.forcing(own, links, switches), group, isEven }));
      for (const axis of own.kind === "piece" ? [] : axes) deciders[axis].add(switches.length - 1);
    }
    return { switches, dormant, isUneven };
  }
}

/** `variables` are those of the cube. `touchesAll` says that there are rules which cannot be read, such as functions. */
export function structureOf(
  formulas: Formulas,
  declared: readonly Variable[],
  variables: readonly Variable[],
  touchesAll: boolean,
): Structure | undefined {
  const hasChoices = variables.some(
    (variable) => !isFixed(variable) && (cellCount(variable) > 0 || canVanish(variable)),
  );
  const hasLogic =
    formulas.logic.meanings.size > 0 || formulas.requirements.some(({ condition }) => "parts" in condition);
  if (!hasChoices && !hasLogic) return undefined;
  const propagator = new Propagator(formulas, variables);
  const root = propagator.root();
  if (!root) return { propagator, switches: [], dormant: new Set(), isUneven: false };
  return { propagator, root, ...new SwitchFinder(propagator, root, declared).find(touchesAll) };
}
