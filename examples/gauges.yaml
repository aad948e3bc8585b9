# What do three points around a vessel see when a wind sea crosses a swell?
name: gauges
seed: 11
members: 16
sea:
  depth: deep
  systems:
    # The wind sea, given by its zero-crossing period in place of the peak period.
    - spectrum: {kind: jonswap, hs: 2.5, tz: 5.5}
      spreading: {kind: mitsuyasu, s_max: 10}
      from_direction: 250   # clockwise from north
    # The swell, narrow in frequency (sigma in Hz) and in direction (sigma in degrees).
    - spectrum: {kind: gaussian, hs: 1.5, tp: 15, sigma: 0.006}
      spreading: {kind: wrapped-normal, sigma: 8}
      from_direction: 190
time: {duration: 3600, step: 0.5}
points:   # x is metres east, and y metres north
  - {name: bow, x: 40, y: 0}
  - {name: port, x: -20, y: 15}
  - {name: starboard, x: -20, y: -15}
method: cholesky   # factors the points' cross-spectra; the default sums plane waves
