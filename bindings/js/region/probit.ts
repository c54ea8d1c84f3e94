import { type Relaxation, RuleKind } from "../../records.js";

const TAIL = Float64Array.of(
  ...[-2.497583186983635e-9, -3.2332263523967834e-8, 3.047112299669294e-8, 3.6683714494504565e-7],
  ...[-3.247876070123155e-7, -2.695048632468576e-6, 3.97345780650044e-6, 1.6630253456782802e-5],
  ...[-4.9759820036009125e-5, -5.9353852044996657e-5, 0.0005448983126114349, -0.0007978751567242743],
  ...[-0.002993376659754915, 0.020795067675161153, -0.06911863871473506, 0.16502036610253326],
  ...[-0.3135331566710513, 0.495305615972024, -0.6653825028900581, 0.7691930497500528],
);
const HUGE = 1e60;
const CERTAIN = 38;

function logPhi(x: number): number {
  const a = Math.abs(x);
  const inverse = 1 / (a + 5);
  const z = (a - 5) * inverse;
  const square = z * z;
  let odd = 0;
  let even = 0;
  for (let i = 0; i < TAIL.length; i += 2) {
    odd = odd * square + TAIL[i];
    even = even * square + TAIL[i + 1];
  }
  const sum = odd * z + even;
  const exponent = -0.5 * x * x;
  return x > 0 ? Math.log1p(-sum * inverse * Math.exp(exponent)) : Math.log(sum * inverse) + exponent;
}

export function probitLogLikelihood(
  { rules, kinds, slopes }: Relaxation,
  margins: Float64Array,
  logDensities: Float64Array,
  count: number,
  densityWeight: number,
  out: Float64Array,
): void {
  const floor = -HUGE * (HUGE * HUGE);
  for (let i = 0, row = 0; i < count; i++, row += rules) {
    const density = logDensities[i];
    let sum = densityWeight * (density > floor ? Math.min(density, HUGE) : floor);
    for (let k = 0; k < rules; k++) {
      const margin = kinds[k] === RuleKind.Equality ? Math.abs(margins[row + k]) : margins[row + k];
      const x = -margin * slopes[k];
      if (!(x >= CERTAIN)) sum += logPhi(x > -HUGE ? x : -HUGE);
    }
    out[i] = sum;
  }
}
