# A screen of 96 wells on four plates. A plate has one temperature, and a pipette sets three digits:
# spacefill design enzyme-screen.yaml -n 96 --blocks 4 --hold temperature --digits 3
name: Enzyme screen
variables:
  temperature: { min: 20, max: 60, step: 1, unit: °C }
  buffer: { levels: [citrate, phosphate, tris] }
  pH: { min: 4, max: 9, step: 0.1 }
  salt: { min: 5, max: 500, log: true, unit: mM }
  cofactor: { levels: [magnesium, zinc] }
  enzyme: { min: 5, max: 40, unit: µL }
  substrate: { min: 10, max: 120, unit: µL }
  water: { min: 20, unit: µL }
constraints:
  - enzyme + substrate + water == 150
  # Each buffer has its range.
  - buffer != "citrate" or pH <= 6.2
  - buffer != "phosphate" or 5.8 <= pH <= 8
  - buffer != "tris" or pH >= 7
  # The enzyme falls out of hot brine.
  - temperature + salt / 25 <= 68
