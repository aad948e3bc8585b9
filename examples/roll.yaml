# How far does a ship roll in three hours of beam seas?
# After the run: wavetasks extremes STORE --field roll --of magnitude
name: roll in beam seas
seed: 4
members: 100
sea:
  depth: deep
  band: [0.04, 0.3]   # shorter waves are too short to roll a whole ship
  systems:
    - spectrum: {kind: jonswap, hs: 4, tp: 10}
time: {duration: 10800, step: 0.5}
points:
  - {name: ship, x: 0, y: 0}   # with no heading, the seas are abeam
responses:
  # For one unit of inertia, with a natural period of 10 s. Stability vanishes at 1.1 rad.
  - {name: roll, kind: oscillator, units: rad, input: slope, gain: 0.276, mass: 1,
     damping: 0.0377, quadratic_damping: 0.2, stiffness: 0.395, cubic_stiffness: -0.326}
