"""A ball thrown through air. Reads one run's inputs as JSON, and prints its outputs as JSON."""
import json
import math
import sys

run = json.load(sys.stdin)
angle = math.radians(run["angle"])
vx, vy = run["speed"] * math.cos(angle), run["speed"] * math.sin(angle)
x = y = height = 0.0
dt = 0.001
while y >= 0:
    braking = run["drag"] * math.hypot(vx, vy)
    vx -= braking * vx * dt
    vy -= (9.81 + braking * vy) * dt
    x += vx * dt
    y += vy * dt
    height = max(height, y)

print(json.dumps({"length": x, "height": height}))
