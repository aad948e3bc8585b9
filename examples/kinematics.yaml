# How fast does the water move past a pile, from the bed to the crest?
name: kinematics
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
