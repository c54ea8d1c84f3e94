/** sfc32 (Doty-Humphrey's small fast counter) on four words of state. */
@inline function word(state: usize): u32 {
  const a = load<u32>(state), b = load<u32>(state, 4), c = load<u32>(state, 8), counter = load<u32>(state, 12);
  const result = a + b + counter;
  store<u32>(state, b ^ (b >> 9));
  store<u32>(state, c + (c << 3), 4);
  store<u32>(state, rotl<u32>(c, 21) + result, 8);
  store<u32>(state, counter + 1, 12);
  return result;
}

/** A number in [0, 1). */
@inline export function uniform(state: usize): f64 {
  return <f64>word(state) * (1.0 / 4294967296);
}

@inline export function below(state: usize, limit: i32): i32 {
  return <i32>((<u64>word(state) * <u64>limit) >> 32);
}

/** A number in [−1, 1). */
@inline export function signed(state: usize): f64 {
  return 2 * uniform(state) - 1;
}

/** Metropolis's rule, with no logarithm for a move that is clearly good or clearly bad. */
@inline export function accepts(state: usize, rise: f64, heat: f64): bool {
  return rise <= 0 || (rise < 12 * heat && rise < -heat * Math.log(uniform(state)));
}
