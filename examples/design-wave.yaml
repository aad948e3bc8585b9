# Every member has a crest of 7 m at the middle of the grid, after 60 s.
name: design wave
seed: 2
members: 16
sea:
  depth: 40
  order: 2
  systems:
    - spectrum: {kind: jonswap, hs: 6, tp: 11}
      spreading: {kind: cos2s, s: 15}
time: {duration: 120, step: 0.5}
grid: {nx: 9, ny: 9, dx: 10, dy: 10}
condition:
  crest: {height: 7, x: 40, y: 40, time: 60}
