# What might the sea have looked like around a buoy, given its latest spectrum?
name: buoy
members: 8   # independent random seas with that spectrum
sea:
  depth: deep
  systems:
    # These NDBC files are synthetic. Put the path of a real one here, such as 41010w2019.txt.gz.
    # The directions come from the four files beside it: data/synthd2026.txt, data/synthi2026.txt,
    # data/synthj2026.txt and data/synthk2026.txt.
    # `record` may also be an index, or a time such as 2019-02-06T00:40.
    - spectrum: {kind: file, path: data/synthw2026.txt, record: latest}
time: {duration: 1800, step: 0.5}      # in seconds
grid: {nx: 32, ny: 32, dx: 4, dy: 4}   # 32 by 32 nodes, 4 m apart
