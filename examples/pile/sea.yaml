# What is the largest wave load on a pile in a storm?
# `python morison.py STORE` is a downstream flow that turns the stored load into a design check.
name: pile
seed: 3
members: 40
sea:
  depth: 30
  stretching: wheeler   # carries the load above still water, up to the crests
  systems:
    - spectrum: {kind: jonswap, hs: 6, tp: 10}
time: {duration: 1800, step: 0.25}
points:
  - {name: pile, x: 0, y: 0}
responses:
  - {name: shear, kind: morison, diameter: 2, cd: 1, cm: 2, units: kN}
