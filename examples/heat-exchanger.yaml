# Sizing a shell-and-tube cooler from catalogue parts: integers, listed sizes, a material and a log scale.
# spacefill design heat-exchanger.yaml -n 40
name: Shell-and-tube cooler
variables:
  tubes: { min: 20, max: 400, integer: true }
  passes: { values: [1, 2, 4, 6] }
  bore: { values: [12.6, 15.7, 21.2, 27.5], unit: mm }
  length: { min: 1.5, max: 6, step: 0.25, unit: m }
  material: { levels: [carbon steel, brass, titanium] }
  flow: { min: 1, max: 100, log: true, unit: kg/s, weight: 2 } # matters most, so it counts double
let:
  section: tubes / passes * pi * (bore / 2000)^2 # m² for each pass
  fastest: if(material == "brass", 1.8, if(material == "titanium", 4.5, 3)) # m/s, before erosion
outputs:
  velocity: flow / (1000 * section)
  area: tubes * pi * bore / 1000 * length
constraints:
  - 0.9 <= velocity <= fastest # slower water fouls the tubes
  - 10 <= area <= 120
  - material != "titanium" or length <= 4.5
