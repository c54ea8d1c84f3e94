# A three-part mixture. The shares add to 1, so the region is a polygon inside a triangle.
# spacefill design glaze.yaml -n 15
name: Stoneware glaze
variables:
  feldspar: [0.2, 0.7]
  silica: [0.1, 0.5]
  whiting: { min: 0.05 } # its max follows from the constraints
constraints:
  - feldspar + silica + whiting == 1
  - whiting <= 1.5 * silica # more flux than this runs off the pot
