# A short-crested design storm on a grid. `make demo` runs this.
name: storm
seed: 7
members: 8
sea:
  depth: 30
  systems:
    - spectrum: {kind: jonswap, hs: 4, tp: 10, gamma: 3.3}
      spreading: {kind: cos2s, s: 10}
      from_direction: 270
time: {duration: 3600, step: 0.5}
grid: {nx: 32, ny: 32, dx: 4, dy: 4}
