# How much does a spring's force vary from part to part? Runs follow the parts' distributions, so the mean and the
# deviation of the force column estimate those of production.
# spacefill design tolerances.yaml -n 100
name: Spring tolerances
variables:
  wire: { distribution: normal, mean: 2, sd: 0.015, min: 1.96, max: 2.04, unit: mm } # the rest fail inspection
  coil: { distribution: normal, mean: 16, sd: 0.12, unit: mm }
  turns: { distribution: triangular, min: 7.8, mode: 8, max: 8.3 }
  modulus: { distribution: lognormal, mean: 79300, sd: 1500, unit: MPa }
  travel: { distribution: weibull, shape: 20, scale: 10.2, unit: mm }
constraints:
  - coil + wire <= 18.25 # it must fit its bore
outputs:
  force: modulus * wire^4 * travel / (8 * coil^3 * turns)
