# The outputs come from throw.py. docs/simulators.md has the commands.
name: A ball thrown through air
variables:
  speed: { min: 5, max: 60, unit: m/s }
  angle: { min: 5, max: 85, unit: degrees }
  drag: { min: 0.001, max: 0.3, log: true, unit: 1/m }
constraints:
  - drag * speed^2 <= 500
outputs: [length, height]
