# How much higher do the crests of a steep long-crested sea grow than second-order theory says?
# The report shows the crests and the kurtosis beside that theory.
name: rogue waves
seed: 3
members: 16
sea:
  amplitudes: fixed   # so that every member has the same Hs
  systems:
    - spectrum: {kind: jonswap, hs: 5.5, tp: 10, gamma: 6}
      from_direction: 270
method: {kind: hos, order: 3}
time: {duration: 1200, step: 1}
grid: {nx: 1024, ny: 1, dx: 10, dy: 10}   # the periodic domain: 66 peak wavelengths
