# A training set: 200 sea states, packed and in chunks that suit reading by frames.
name: training set
seed: 4
cases:
  sample:
    count: 200
    ranges: {hs: [1, 8], tp: [7, 15], gamma: [1, 5], from_direction: [0, 360]}
    max_steepness: 0.05
sea:
  systems:
    - spectrum: {kind: jonswap, hs: 4, tp: 10}
      spreading: {kind: cos2s, s: 10}
time: {duration: 16, step: 0.5}
grid: {nx: 64, ny: 64, dx: 6, dy: 6}
output: {chunks: frames, dtype: int16, compression: lz4, shards: true}
