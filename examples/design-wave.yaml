# What does the sea look like around a crest of 7 m?
name: design wave
seed: 2
members: 16   # each has that crest, in a different random sea
sea:
  depth: 40
  order: 2    # adds the bound waves, which sharpen crests and flatten troughs
  systems:
    - spectrum: {kind: jonswap, hs: 6, tp: 11}
      spreading: {kind: cos2s, s: 15}
time: {duration: 120, step: 0.5}
grid: {nx: 9, ny: 9, dx: 10, dy: 10}
condition:
  crest: {height: 7, x: 40, y: 40, time: 60}   # at the middle of the grid, after 60 s
