# What is the 100-year overturning moment on a monopile?
# After the run: wavetasks extremes STORE --field moment
name: monopile
seed: 6
members: 40
sea:
  depth: 35
  stretching: wheeler   # the load reaches up to the moving surface
  current: {speed: 0.8, to_direction: 90, profile: power-law}
  systems:
    - spectrum: {kind: jonswap, hs: 6, tp: 10, gamma: dnv}
cases: {table: data/storms.csv}   # the storms of a site, each with its share of all time
time: {duration: 10800, step: 0.5}
points:
  - {name: pile, x: 0, y: 0}
responses:
  - {name: moment, kind: morison, diameter: 7, cd: 1, cm: 2, component: my, units: MN m}
