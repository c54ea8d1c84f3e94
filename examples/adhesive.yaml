# Two measured goals, a cost from a formula, and a limit. docs/decision.md goes through a study of it.
# spacefill design adhesive.yaml -n 16 --digits 3
name: Epoxy adhesive
variables:
  resin: { min: 40, max: 75, unit: "%" }
  hardener: { min: 15, max: 40, unit: "%" }
  filler: { min: 0, max: 35, unit: "%" }
  cure: { min: 60, max: 140, step: 5, unit: °C }
constraints:
  - resin + hardener + filler == 100
  - shrinkage <= 1.6
outputs:
  strength: { unit: MPa, goal: maximize, weight: 2 }
  viscosity: { unit: Pa·s, target: 12 }
  shrinkage: { unit: "%" }
  cost: { formula: 0.06*resin + 0.11*hardener + 0.01*filler, unit: €/kg, goal: minimize }
