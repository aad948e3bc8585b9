# A steep storm with its bound waves. The report shows the bispectrum beside the theory.
name: second-order storm
seed: 7
members: 16
sea:
  depth: 30
  order: 2
  systems:
    - spectrum: {kind: jonswap, hs: 6, tp: 10}
      spreading: {kind: cos2s, s: 15}
      from_direction: 250
time: {duration: 1800, step: 0.5}
grid: {nx: 64, ny: 48, dx: 8, dy: 8}
