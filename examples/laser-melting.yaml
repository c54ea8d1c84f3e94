# The process window of a powder-bed printer: enough energy to fuse the powder, too little to boil it.
# spacefill design laser-melting.yaml -n 20
name: Laser melting window
variables:
  power: { min: 100, max: 400, unit: W }
  speed: { min: 300, max: 2000, unit: mm/s }
let:
  hatch: 0.1 # mm
  layer: 0.04 # mm
  energy: power / (speed * hatch * layer) # J/mm³
constraints:
  - energy >= 45 # lack of fusion
  - power / sqrt(speed) <= 10.5 # keyholes
  - power * speed <= 520000 # the track breaks into beads
