name: Ester synthesis
variables:
  temperature: { min: 40, max: 120, step: 1, unit: °C }
  minutes: { min: 10, max: 240, step: 5 }
  catalyst: { min: 0.5, max: 5, step: 0.1, unit: mol% }
  stirring: { min: 200, max: 800, step: 50, unit: rpm }
  solvent: { levels: [toluene, heptane] }
outputs:
  yield: { goal: maximize }
  impurity: {}
constraints:
  - solvent != "heptane" or temperature <= 95
  - impurity <= 1
