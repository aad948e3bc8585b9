# Does my load model give the textbook answer in one regular wave?
name: Stokes wave
sea:
  depth: 20
  order: 2   # Stokes's second-order wave; 1 is Airy's
  systems:
    - spectrum: {kind: regular, height: 5, period: 10}
time: {duration: 60, step: 0.1}
points:
  - {name: pile, x: 0, y: 0, z: -5}
fields: [elevation_linear, velocity, acceleration, pressure]
