# Members that agree with two gauges for 20 minutes, and spread away from them.
name: between gauges
members: 8
sea:
  depth: 15
  systems:
    - spectrum: {kind: jonswap, hs: 2, tp: 9}
      spreading: {kind: cos2s, s: 10}
time: {duration: 1200, step: 1}
grid: {nx: 8, ny: 4, dx: 10, dy: 10}
condition:
  measured:
    path: data/gauges.csv
    gauges: [{name: west, x: 0, y: 0}, {name: east, x: 20, y: 0}]
