# What does an opposing current do to a design sea, and to the velocity under its crests?
name: storm on a current
seed: 5
members: 8
sea:
  depth: 40
  order: 2
  stretching: extrapolation   # carries the kinematics up to the crest
  systems:
    - spectrum: {kind: torsethaugen, hs: 6, tp: 11}   # wind sea and swell from one Hs and Tp
      spreading: {kind: cos2s, s: 15}
      from_direction: 270
  current:   # the parts are summed; to_direction is where the water flows to
    - {speed: 1.4, to_direction: 270, profile: power-law}
    - {speed: 0.2, to_direction: 90, profile: wind}
time: {duration: 1800, step: 0.25}
grid: {nx: 1, ny: 1, dx: 1, dy: 1, z: [-40, -35, -25, -15, -8, -4, 0, 2, 4]}
fields: [velocity, acceleration]
