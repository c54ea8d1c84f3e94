/** A sample lasts at least this long, so that the clock's resolution does not matter. */
const SHORTEST_SAMPLE_MS = 30;

/** A call to time, or a contender that times so many calls itself. */
type Work = (() => unknown) | { sample(calls: number): Promise<number> };

async function sampleOf(work: Work, calls: number): Promise<number> {
  if ("sample" in work) return work.sample(calls);
  const start = performance.now();
  for (let call = 0; call < calls; call++) await work();
  return (performance.now() - start) / calls;
}

/**
 * Milliseconds a call for each contender, one figure a round. They are warmed first and then take turns,
 * so that a drift in the machine's speed meets all alike.
 */
export async function race(contenders: readonly Work[], rounds = 7): Promise<number[][]> {
  const calls: number[] = [];
  for (const work of contenders) {
    let time = await sampleOf(work, 1);
    for (const start = performance.now(); time < 500 && performance.now() - start < 300; )
      time = await sampleOf(work, 1);
    calls.push(Math.ceil(SHORTEST_SAMPLE_MS / Math.max(time, 1e-3)));
  }
  const times = contenders.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [k, work] of contenders.entries()) times[k].push(await sampleOf(work, calls[k]));
  }
  return times;
}

/** Round by round, how many times as long the slower took. */
export const ratios = (slower: readonly number[], faster: readonly number[]): number[] =>
  slower.map((time, i) => time / faster[i]);

/** What some work gives, and the processor's time for it. */
export async function onProcessor<T>(work: () => Promise<T>): Promise<{ result: T; seconds: number }> {
  const before = process.cpuUsage();
  const result = await work();
  const { user, system } = process.cpuUsage(before);
  return { result, seconds: (user + system) / 1e6 };
}
