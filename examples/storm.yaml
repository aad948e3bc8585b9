# What does an hour of a short-crested design storm look like over a patch of sea?
# Units are metres, seconds and degrees. x points east and y north.
name: storm
seed: 7      # the same seed gives the same sea
members: 8   # independent random realizations of this sea state
sea:
  depth: 30  # or: deep
  systems:   # one for each wind sea or swell
    - spectrum: {kind: jonswap, hs: 4, tp: 10, gamma: 3.3}
      spreading: {kind: cos2s, s: 10}   # a larger s gives longer crests
      from_direction: 270               # clockwise from north: these waves come from the west
time: {duration: 3600, step: 0.5}
grid: {nx: 32, ny: 32, dx: 4, dy: 4}    # 32 by 32 nodes, 4 m apart, from (0, 0)
