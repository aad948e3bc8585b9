# A moored barge: heave from an RAO, and slow drift from its mean drift force.
name: moored barge
seed: 5
members: 16
sea:
  depth: 60
  systems:
    - spectrum: {kind: jonswap, hs: 3, tp: 10}
time: {duration: 3600, step: 0.5}
points: [{name: barge, x: 0, y: 0, heading: 270}]   # its bow points into the waves
responses:
  - {name: heave, kind: rao, path: data/barge-heave.csv, symmetry: even, units: m}
  - {name: drift, kind: qtf, path: data/barge-drift.csv, units: N}
  - {name: offset, kind: oscillator, input: drift, mass: 2e6, damping: 2.5e4, stiffness: 8e3, units: m}
