# A laminate of one to three plies, cured in air or in an oven. A variable with `when` exists only where that holds.
# spacefill design laminate.yaml -n 24
name: Laminate trial
variables:
  plies: { min: 1, max: 3, integer: true }
  first: { min: 0.2, max: 1.2, step: 0.05, unit: mm }
  second: { min: 0.2, max: 1.2, step: 0.05, unit: mm, when: plies >= 2 }
  third: { min: 0.2, max: 1.2, step: 0.05, unit: mm, when: plies >= 3 }
  cure: { levels: [air, oven] }
  oven: { min: 60, max: 180, step: 5, unit: °C, when: cure == "oven" }
  cooling: { levels: [slow, quenched], when: cure == "oven" }
constraints:
  - first + second + third <= 2.4 # a ply that is not there counts as 0
  - cooling != "quenched" or oven <= 140
