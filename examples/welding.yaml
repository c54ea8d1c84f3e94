# Results that scatter, in a region with a curved edge.
# spacefill design welding.yaml -n 16 --model quadratic --digits 3
name: Spot welding
variables:
  current: { min: 6, max: 10, unit: kA }
  time: { min: 100, max: 400, unit: ms }
  force: { min: 2, max: 5, unit: kN }
outputs: [strength]
constraints:
  # More heat than this expels the melt.
  - current^2 * time <= 25000
