import { expLanes, logLanes, polynomial } from "../base/lanes";
import { f64At, Floats, i32At, Ints, skip, splatAt } from "../base/memory";
import { RuleKind } from "./rules";

/** A region's rules, softened. */
@unmanaged export class Relaxation {
  rules: i32;
  kinds: Ints;
  /** For each rule, the rigidity over the scale of its margin. */
  slopes: Floats;
}

// (a + 5)·Φ(−a)·exp(a²/2) as a polynomial in (a − 5)/(a + 5): a Chebyshev fit, good to 3e-14 for all a ≥ 0.
const TAIL = memory.data<f64>([
  0, -2.497583186983635e-9, -3.2332263523967834e-8, 3.047112299669294e-8, 3.6683714494504565e-7,
  -3.247876070123155e-7, -2.695048632468576e-6, 3.97345780650044e-6, 1.6630253456782802e-5,
  -4.9759820036009125e-5, -5.9353852044996657e-5, 0.0005448983126114349, -0.0007978751567242743,
  -0.002993376659754915, 0.020795067675161153, -0.06911863871473506, 0.16502036610253326,
  -0.3135331566710513, 0.495305615972024, -0.6653825028900581, 0.7691930497500528,
]);
const NUMBERS = memory.data<f64>([1, 5, -0.5, 1e60, -1e60, 38]);
const ONE = 0, FIVE = 1, MINUS_HALF = 2, HUGE = 3, MINUS_HUGE = 4;
/** Beyond this, log Φ underflows. */
const CERTAIN = 5;

@inline function logPhi(x: v128): v128 {
  const one = splatAt(NUMBERS, ONE), five = splatAt(NUMBERS, FIVE);
  const a = f64x2.abs(x);
  const inverse = f64x2.div(one, f64x2.add(a, five));
  const scaledTail = f64x2.mul(polynomial(f64x2.mul(f64x2.sub(a, five), inverse), TAIL, 21), inverse);
  const exponent = f64x2.mul(f64x2.mul(x, x), splatAt(NUMBERS, MINUS_HALF));
  // For x > 0 the result is log(1 − tail); `lost` puts back what rounding 1 − tail drops.
  const tail = f64x2.mul(scaledTail, expLanes(exponent));
  const rest = f64x2.sub(one, tail);
  const lost = f64x2.sub(f64x2.sub(one, rest), tail);
  const positive = f64x2.gt(x, f64x2.splat(0));
  const result = f64x2.add(
    logLanes(v128.bitselect(rest, scaledTail, positive)),
    v128.bitselect(lost, exponent, positive),
  );
  return v128.and(result, f64x2.lt(x, splatAt(NUMBERS, CERTAIN)));
}

/**
 * Probit log-likelihood: for each row of margins, Σ_k log Φ(−slopes[k]·g_k) plus its log density
 * times its weight (Golchi and Loeppky 2015, equation 7). An equality enters as |g|, and NaN as a huge
 * violation. The result is always finite. Two rows share a vector, so `out` is padded to an even count.
 */
export function probitLogLikelihood(
  relaxation: Relaxation, margins: usize, logDensities: usize, count: i32, densityWeight: f64, out: usize,
): void {
  const rules = relaxation.rules, kinds = relaxation.kinds, slopes = relaxation.slopes;
  const huge = splatAt(NUMBERS, HUGE), minusHuge = splatAt(NUMBERS, MINUS_HUGE);
  for (let i = 0; i < count; i += 2) {
    const next = min(i + 1, count - 1), first = skip(margins, i * rules), second = skip(margins, next * rules);
    const density = f64x2.replace_lane(splatAt(logDensities, i), 1, f64At(logDensities, next));
    // pmin and pmax return their first operand when the second is NaN.
    let sum = f64x2.pmin(huge, f64x2.pmax(f64x2.mul(minusHuge, f64x2.mul(huge, huge)), density));
    sum = f64x2.mul(sum, f64x2.splat(densityWeight));
    for (let k = 0; k < rules; k++) {
      let margin = f64x2.replace_lane(splatAt(first, k), 1, f64At(second, k));
      if (i32At(kinds, k) == RuleKind.Equality) margin = f64x2.abs(margin);
      const x = f64x2.neg(f64x2.pmax(minusHuge, f64x2.pmin(huge, f64x2.mul(margin, splatAt(slopes, k)))));
      if (v128.any_true(f64x2.lt(x, splatAt(NUMBERS, CERTAIN)))) sum = f64x2.add(sum, logPhi(x));
    }
    v128.store(skip(out, i), sum);
  }
}
