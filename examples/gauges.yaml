# A wind sea and a swell at three named points, by the Cholesky factor of their cross-spectra.
name: gauges
seed: 11
members: 16
sea:
  depth: deep
  systems:
    - spectrum: {kind: jonswap, hs: 2.5, tz: 5.5}
      spreading: {kind: mitsuyasu, s_max: 10}
      from_direction: 250
    - spectrum: {kind: gaussian, hs: 1.5, tp: 15, sigma: 0.006}
      spreading: {kind: wrapped-normal, sigma: 8}
      from_direction: 190
time: {duration: 3600, step: 0.5}
points:
  - {name: bow, x: 40, y: 0}
  - {name: port, x: -20, y: 15}
  - {name: starboard, x: -20, y: -15}
method: cholesky
