# What is the largest wave load on a pile in a storm?
# This stores the flow along the pile. `python morison.py STORE` then turns it into loads.
name: pile
seed: 3
members: 16
sea:
  depth: 30
  stretching: wheeler   # carries the kinematics above still water, up to the crests
  systems:
    - spectrum: {kind: jonswap, hs: 6, tp: 10}
time: {duration: 1800, step: 0.25}
# One node, with heights z in metres from the bed up. Still water is at 0.
grid: {nx: 1, ny: 1, dx: 1, dy: 1, z: [-30, -25, -20, -15, -10, -7, -4, -2, 0, 2, 4, 6, 10]}
fields: [elevation, velocity, acceleration, pressure]
