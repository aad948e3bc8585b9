# How do I make short clips of many different sea states, to train a model on?
name: training set
seed: 4
cases:         # each case is the sea below with some of its numbers replaced
  sample:      # spread evenly over the ranges; `sweep` and `table` list cases instead
    count: 200
    ranges: {hs: [1, 8], tp: [7, 15], gamma: [1, 5], from_direction: [0, 360]}
    max_steepness: 0.05   # leaves out seas whose Hs over the peak wavelength is larger
sea:
  systems:
    - spectrum: {kind: jonswap, hs: 4, tp: 10}
      spreading: {kind: cos2s, s: 10}
time: {duration: 16, step: 0.5}   # 32 frames in a clip
grid: {nx: 64, ny: 64, dx: 6, dy: 6}
# Whole frames lie together, as 16-bit integers, in few large files.
output: {chunks: frames, dtype: int16, compression: lz4, shards: true}
