export function uniform(state: Int32Array): number {
  const b = state[1];
  const c = state[2];
  const result = (state[0] + b + state[3]) | 0;
  state[0] = b ^ (b >>> 9);
  state[1] = c + (c << 3);
  state[2] = ((c << 21) | (c >>> 11)) + result;
  state[3]++;
  return (result >>> 0) / 4294967296;
}

export const below = (state: Int32Array, limit: number): number => Math.floor(uniform(state) * limit);

export const signed = (state: Int32Array): number => 2 * uniform(state) - 1;

export const accepts = (state: Int32Array, rise: number, heat: number): boolean =>
  rise <= 0 || (rise < 12 * heat && rise < -heat * Math.log(uniform(state)));
