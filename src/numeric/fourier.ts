import type { Core } from "../../bindings/core.js";

/** The radix-2 fast Fourier transform, in place. `cosines` covers three quarters of a turn. */
function transform(real: Float64Array, imaginary: Float64Array, cosines: Float64Array): void {
  const size = real.length;
  for (let i = 1, j = 0; i < size; i++) {
    let bit = size >> 1;
    for (; j & bit; bit >>= 1) j ^= bit;
    j ^= bit;
    if (i >= j) continue;
    const a = real[i];
    const b = imaginary[i];
    real[i] = real[j];
    imaginary[i] = imaginary[j];
    real[j] = a;
    imaginary[j] = b;
  }
  for (let span = 1; span < size; span *= 2) {
    const stride = size / (2 * span);
    for (let start = 0; start < size; start += 2 * span) {
      for (let i = start, j = start + span, angle = 0; i < start + span; i++, j++, angle += stride) {
        const cos = cosines[angle];
        const minusSin = cosines[angle + (size >> 2)];
        const a = real[j] * cos - imaginary[j] * minusSin;
        const b = real[j] * minusSin + imaginary[j] * cos;
        real[j] = real[i] - a;
        imaginary[j] = imaginary[i] - b;
        real[i] += a;
        imaginary[i] += b;
      }
    }
  }
}

/** A function that gives, for each shift s, Σ_i signal[i]·kernel[(i + s) mod length]. */
export function circularCorrelator(core: Core, kernel: Float64Array): (signal: Float64Array) => Float64Array {
  const { length } = kernel;
  let size = 4;
  while (size < 2 * length) size *= 2;
  const cosines = Float64Array.from({ length: (3 * size) / 4 }, (_, i) =>
    core.calculate("cos", (2 * Math.PI * i) / size),
  );
  const spectrum = (...parts: Float64Array[]) => {
    const [real, imaginary] = [new Float64Array(size), new Float64Array(size)];
    for (const [i, part] of parts.entries()) real.set(part, i * length);
    transform(real, imaginary, cosines);
    return [real, imaginary];
  };
  const [kernelReal, kernelImaginary] = spectrum(kernel, kernel);

  return (signal) => {
    const [real, imaginary] = spectrum(signal);
    // The result is real, so the forward transform of the conjugate product serves as the inverse.
    for (let i = 0; i < size; i++) {
      const a = real[i];
      real[i] = (a * kernelReal[i] + imaginary[i] * kernelImaginary[i]) / size;
      imaginary[i] = (imaginary[i] * kernelReal[i] - a * kernelImaginary[i]) / size;
    }
    transform(real, imaginary, cosines);
    return real.subarray(0, length);
  };
}
