# The outputs come from examples/simulator/throw.py.
variables:
  speed: [5, 60]
  angle: [5, 85]
  drag: { min: 0.001, max: 0.3, log: true }
outputs: [length, height]
constraints:
  - height <= 30
