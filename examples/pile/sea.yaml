# Velocity, acceleration and pressure along a pile, stretched up to the crests.
name: pile
seed: 3
members: 16
sea:
  depth: 30
  stretching: wheeler
  systems:
    - spectrum: {kind: jonswap, hs: 6, tp: 10}
time: {duration: 1800, step: 0.25}
grid: {nx: 1, ny: 1, dx: 1, dy: 1, z: [-30, -25, -20, -15, -10, -7, -4, -2, 0, 2, 4, 6, 10]}
fields: [elevation, velocity, acceleration, pressure]
