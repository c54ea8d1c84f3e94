# The outputs come from ngspice, by way of filter.cir.tpl. docs/simulators.md has the command.
name: A low-pass RLC filter
variables:
  R: { min: 10, max: 2000, log: true, unit: Ω }
  L: { min: 0.001, max: 0.1, log: true, unit: H }
  C: { min: 1.0e-8, max: 1.0e-6, log: true, unit: F }
let:
  damping: R / 2 * sqrt(C / L)
constraints:
  - 0.2 <= damping <= 2
outputs: [gain, phase]
