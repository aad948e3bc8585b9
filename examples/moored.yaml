# How far does a moored barge heave and drift in an hour of head seas?
name: moored barge
seed: 5
members: 16
sea:
  depth: 60
  systems:   # with no spreading or direction, long crests come from the west
    - spectrum: {kind: jonswap, hs: 3, tp: 10}
time: {duration: 3600, step: 0.5}
points: [{name: barge, x: 0, y: 0, heading: 270}]   # its bow points into the waves
responses:   # each is stored under its name, beside the elevation
  # Heave, from a table of its response amplitude operator.
  - {name: heave, kind: rao, path: data/barge-heave.csv, symmetry: even, units: m}
  # The slowly varying drift force, from a table of the mean drift force.
  - {name: drift, kind: qtf, path: data/barge-drift.csv, units: N}
  # The offset that this force gives a mass on a spring, in kg, N s/m and N/m.
  - {name: offset, kind: oscillator, input: drift, mass: 2e6, damping: 2.5e4, stiffness: 8e3, units: m}
