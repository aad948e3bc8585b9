# The latest record of a buoy, with directions from the four files beside it.
# These files are synthetic. Put the path of a real one here, such as 41010w2019.txt.gz.
name: buoy
members: 8
sea:
  depth: deep
  systems:
    - spectrum: {kind: file, path: data/synthw2026.txt, record: latest}
time: {duration: 1800, step: 0.5}
grid: {nx: 32, ny: 32, dx: 4, dy: 4}
