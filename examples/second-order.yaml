# How much higher are the crests of a steep storm than linear theory says?
# The report shows the crests and the bispectrum beside the theory.
name: second-order storm
seed: 7
members: 16
sea:
  depth: 30
  order: 2   # adds the bound waves of every pair of components; 1 is a linear sea
  systems:
    - spectrum: {kind: jonswap, hs: 6, tp: 10}
      spreading: {kind: cos2s, s: 15}
      from_direction: 250   # clockwise from north
time: {duration: 1800, step: 0.5}
grid: {nx: 64, ny: 48, dx: 8, dy: 8}   # the store takes about 700 MB; fewer nodes make it smaller
