# A bar welded to a wall carries a load at its free end. One setting in a thousand is safe.
# spacefill design welded-beam.yaml -n 40
name: Welded beam
variables:
  weld: { min: 0.125, max: 10, unit: in } # thickness of the weld
  overlap: { min: 0.1, max: 10, unit: in } # length of the weld
  height: { min: 0.1, max: 10, unit: in }
  width: { min: 0.1, max: 10, unit: in }
let:
  load: 6000 # lb
  span: 14 # in
  E: 30e6 # psi
  G: 12e6 # psi
  radius: sqrt(overlap^2/4 + (weld + height)^2/4)
  inertia: 2*sqrt(2)*weld*overlap*(overlap^2/12 + (weld + height)^2/4)
  direct: load/(sqrt(2)*weld*overlap)
  torsion: load*(span + overlap/2)*radius/inertia
  buckling: 4.013*E*height*width^3/(6*span^2)*(1 - height/(2*span)*sqrt(E/(4*G)))
outputs: # printed beside each row, and usable in constraints
  shear: sqrt(direct^2 + direct*torsion*overlap/radius + torsion^2)
  cost: 1.10471*weld^2*overlap + 0.04811*height*width*(span + overlap)
constraints:
  - shear <= 13600
  - 6*load*span/(width*height^2) <= 30000 # bending stress
  - 4*load*span^3/(E*height^3*width) <= 0.25 # deflection
  - load <= buckling
  - weld <= width
  - cost <= 8
