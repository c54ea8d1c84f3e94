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

/** Past these, a product could underflow, or lose digits. */
const LEAST_PRODUCT = 1e-200;
const MOST_FAILING = 0.9;

/** Φ(−a)·exp(a²/2). Four sums by Horner's rule overlap their steps. */
function scaledTail(a: number): number {
  const inverse = 1 / (a + 5);
  const z = (a - 5) * inverse;
  const square = z * z;
  const w = square * square;
  const cubic = (((TAIL[0] * w + TAIL[4]) * w + TAIL[8]) * w + TAIL[12]) * w + TAIL[16];
  const quadratic = (((TAIL[1] * w + TAIL[5]) * w + TAIL[9]) * w + TAIL[13]) * w + TAIL[17];
  const linear = (((TAIL[2] * w + TAIL[6]) * w + TAIL[10]) * w + TAIL[14]) * w + TAIL[18];
  const constant = (((TAIL[3] * w + TAIL[7]) * w + TAIL[11]) * w + TAIL[15]) * w + TAIL[19];
  return ((cubic * z + quadratic) * square + (linear * z + constant)) * inverse;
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
    // A row needs only two logarithms: of the product of the broken rules' factors, and of 1 less the others' chance to fail.
    let product = 1;
    let failing = 0;
    for (let k = 0; k < rules; k++) {
      const margin = kinds[k] === RuleKind.Equality ? Math.abs(margins[row + k]) : margins[row + k];
      const raw = -margin * slopes[k];
      if (raw >= CERTAIN) continue;
      const x = raw > -HUGE ? raw : -HUGE;
      const factor = scaledTail(Math.abs(x));
      if (x > 0) failing += (1 - failing) * factor * Math.exp(-0.5 * x * x);
      else {
        product *= factor;
        sum -= 0.5 * x * x;
      }
      if (product > LEAST_PRODUCT && failing < MOST_FAILING) continue;
      sum += Math.log(product) + Math.log1p(-failing);
      product = 1;
      failing = 0;
    }
    out[i] = sum + Math.log(product) + Math.log1p(-failing);
  }
}
