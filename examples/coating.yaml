# A two-part coating: a mixture, an optional filler, and a cure that must be neither too light nor too hard.
# spacefill design coating.yaml -n 30
name: Coating trial
variables:
  resin: { min: 0.4, max: 0.7, step: 0.01 }
  hardener: { min: 0.1, step: 0.01 } # its max follows from the constraints
  filler: { min: 0.05, max: 0.3, step: 0.01, optional: true } # exactly 0, or within the range
  oven: { min: 80, max: 200, step: 5, unit: °C }
  hours: { values: [0.5, 1, 2, 4] }
  solvent: { levels: [water, ethanol] }
constraints:
  - resin + hardener + filler == 1
  - 100 <= oven * hours <= 600
  - solvent != "ethanol" or oven <= 120
