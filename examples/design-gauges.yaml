# What was the sea doing between and around two gauges that recorded it?
# Members agree with the gauges for 20 minutes, and differ more the farther they are from them.
name: between gauges
members: 8
sea:   # the sea state in which the records were taken
  depth: 15
  systems:
    - spectrum: {kind: jonswap, hs: 2, tp: 9}
      spreading: {kind: cos2s, s: 10}
time: {duration: 1200, step: 1}
grid: {nx: 8, ny: 4, dx: 10, dy: 10}
condition:
  measured:
    path: data/gauges.csv   # a column of times, and one for each gauge
    # Each name is a column of that file. x is metres east, and y metres north.
    gauges: [{name: west, x: 0, y: 0}, {name: east, x: 20, y: 0}]
