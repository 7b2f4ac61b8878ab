targets: [cnots]
shots: 200000
shard_shots: 200000
choose: true
codes:
- targets: [cnots, depth, qubits]
  front: true
  code: steane
  noise: [paper, h2]
- states: [zero, plus]
  targets: [cnots, depth, qubits]
  front: true
  code: shor
  noise: [paper, h2]
- targets: [cnots, depth, qubits]
  front: true
  code: surface_3
  noise: [paper, h2]
- states: [zero, plus]
  faults: [1, 2]
  targets: [cnots, depth, qubits]
  front: true
  code: carbon
  noise: [paper, h2]
- targets: [cnots, depth, qubits]
  front: true
  code: hamming_15
  noise: [paper, h2]
- states: [zero, plus]
  targets: [cnots, depth, qubits]
  front: true
  code: reed_muller_15
  noise: [paper, h2]
- faults: [1, 2]
  targets: [cnots, depth, qubits]
  front: true
  code: tesseract
  noise: [paper, h2]
- targets: [cnots, depth, qubits]
  front: true
  code: extended_hamming_32
  noise: [paper, h2]
- targets: [cnots, depth, qubits]
  front: true
  code: color_488_5
  noise: [paper, h2]
- targets: [cnots, depth, qubits]
  front: true
  code: color_666_5
  noise: [paper, h2]
- targets: [cnots, depth, qubits]
  front: true
  code: surface_5
  noise: [paper, h2]
- faults: [2, 3]
  targets: [cnots, depth, qubits]
  front: true
  code: self_dual_20
  noise: [paper, h2]
- states: [zero, plus]
  targets: [cnots, depth, qubits]
  front: true
  code: group_algebra_24
  noise: [paper, h2]
- targets: [cnots, depth, qubits]
  front: true
  code: bicycle_72
  noise: [paper, h2]
- targets: [cnots, depth, qubits]
  shots: 1000000
  shard_shots: 1000000
  front: true
  code: golay
  noise: [paper, h2]
- targets: [cnots, depth, qubits]
  shots: 1000000
  shard_shots: 1000000
  front: true
  code: color_488_7
  noise: [paper, h2]
- targets: [cnots, depth, qubits]
  shots: 1000000
  shard_shots: 1000000
  front: true
  code: color_666_7
  noise: [paper, h2]
- targets: [cnots, depth, qubits]
  shots: 1000000
  shard_shots: 1000000
  front: true
  code: surface_7
  noise: [paper, h2]
- targets: [cnots, depth, qubits]
  shots: 600000
  shard_shots: 600000
  front: true
  code: color_488_9
  noise: [paper, h2]
- targets: [cnots, depth, qubits]
  shots: 600000
  shard_shots: 600000
  front: true
  code: surface_9
  noise: [paper, h2]
- shots: 16000000
  shard_shots: 4000000
  code: color_488_11
  noise: [paper, h2]
- shots: 16000000
  shard_shots: 4000000
  code: surface_11
  noise: [paper, h2]
- shots: 600000
  shard_shots: 600000
  code: quadratic_residue_47
  noise: [paper, h2]
- max_depth: [7, 6, 5]
  code: color_488_5
  noise: [paper, h2]
- max_depth: [8, 5]
  code: surface_5
  noise: [paper, h2]
- max_depth: [6]
  code: self_dual_20
  noise: [paper, h2]
- faults: [3]
  max_depth: [7]
  code: self_dual_20
  noise: [paper, h2]
- max_depth: [7]
  code: group_algebra_24
  noise: [paper, h2]
- max_depth: [16, 13, 8]
  shots: 1000000
  shard_shots: 1000000
  code: golay
  noise: [paper, h2]
- max_depth: [14, 7]
  shots: 1000000
  shard_shots: 1000000
  code: color_488_7
  noise: [paper, h2]
- max_depth: [8]
  shots: 1000000
  shard_shots: 1000000
  code: surface_7
  noise: [paper, h2]
- faults: [0]
  shots: 20000
  shard_shots: 20000
  code: golay
  noise: [paper, h2]
- faults: [0]
  shots: 20000
  shard_shots: 20000
  code: color_488_7
  noise: [paper, h2]
- faults: [0]
  shots: 20000
  shard_shots: 20000
  code: color_666_7
  noise: [paper, h2]
- faults: [0]
  shots: 20000
  shard_shots: 20000
  code: bicycle_72
  noise: [paper, h2]
- faults: [0]
  shots: 100000
  shard_shots: 100000
  code: bicycle_144
  noise: [paper, h2]
- targets: [total_error]
  tune_for: [h2]
  code: steane
  noise: [paper, h2]
- targets: [total_error]
  tune_for: [h2]
  code: surface_3
  noise: [paper, h2]
- targets: [total_error]
  tune_for: [h2]
  code: color_488_5
  noise: [paper, h2]
- targets: [total_error]
  tune_for: [h2]
  code: surface_5
  noise: [paper, h2]
- targets: [total_error]
  shots: 1000000
  shard_shots: 1000000
  tune_for: [h2]
  code: golay
  noise: [paper, h2]
- targets: [total_error]
  shots: 1000000
  shard_shots: 1000000
  tune_for: [h2]
  code: color_488_7
  noise: [paper, h2]
- targets: [error]
  tune_for: [paper]
  code: steane
  noise: [paper, h2]
- targets: [error]
  tune_for: [paper]
  code: surface_3
  noise: [paper, h2]
- targets: [error]
  tune_for: [paper]
  code: color_488_5
  noise: [paper, h2]
- targets: [error]
  tune_for: [paper]
  code: surface_5
  noise: [paper, h2]
- targets: [error]
  shots: 4000000
  shard_shots: 4000000
  tune_for: [paper]
  code: golay
  noise: [paper, h2]
- targets: [error]
  shots: 4000000
  shard_shots: 4000000
  tune_for: [paper]
  code: color_488_7
  noise: [paper, h2]
- faults: [4]
  shots: 1000000
  shard_shots: 1000000
  code: cat_16
  noise: [paper, h2]
- faults: [4]
  shots: 1000000
  shard_shots: 1000000
  code: cat_24
  noise: [paper, h2]
- faults: [5]
  shots: 1000000
  shard_shots: 1000000
  code: cat_32
  noise: [paper, h2]
- states: [bell]
  rule: [blockwise]
  code: steane
  noise: [paper, h2]
- states: [bell]
  rule: [blockwise]
  code: color_488_5
  noise: [paper, h2]
- frame: [true]
  max_depth: [3]
  code: steane
  noise: [paper, h2]
- frame: [true]
  max_depth: [3, 4, 5]
  code: color_488_5
  noise: [paper, h2]
- frame: [true]
  max_depth: [3, 5]
  code: surface_5
  noise: [paper, h2]
- frame: [true]
  max_depth: [3, 6]
  code: self_dual_20
  noise: [paper, h2]
- frame: [true]
  max_depth: [3, 5, 8]
  shots: 1000000
  shard_shots: 1000000
  code: golay
  noise: [paper, h2]
- frame: [true]
  max_depth: [3, 5, 7]
  shots: 1000000
  shard_shots: 1000000
  code: color_488_7
  noise: [paper, h2]
- frame: [true]
  max_depth: [8]
  shots: 600000
  shard_shots: 600000
  code: color_488_9
  noise: [paper, h2]
- devices: [grid_5x5, heavy_hex_5]
  code: steane
  noise: [paper, si1000]
- devices: [grid_5x5]
  code: shor
  noise: [paper, si1000]
- devices: [grid_5x5, heavy_hex_5]
  code: surface_3
  noise: [paper, si1000]
- devices: [grid_8x8]
  frame: [false, true]
  code: color_488_5
  noise: [paper, si1000]
- devices: [grid_8x8]
  frame: [false, true]
  code: surface_5
  noise: [paper, si1000]
- devices: [heavy_hex_7]
  frame: [true]
  code: color_488_5
  noise: [paper, si1000]
- devices: [grid_12x12]
  frame: [true]
  shots: 1000000
  shard_shots: 1000000
  code: color_488_7
  noise: [paper, si1000]
- corrects: [1]
  code: steane
  noise: [paper, h2]
- corrects: [1]
  code: shor
  noise: [paper, h2]
- corrects: [1]
  code: surface_3
  noise: [paper, h2]
- corrects: [1]
  code: carbon
  noise: [paper, h2]
- corrects: [1]
  code: hamming_15
  noise: [paper, h2]
- corrects: [1]
  code: reed_muller_15
  noise: [paper, h2]
- corrects: [1, 2]
  code: color_488_5
  noise: [paper, h2]
- corrects: [2]
  code: surface_5
  noise: [paper, h2]
- corrects: [1]
  shots: 1000000
  shard_shots: 1000000
  code: golay
  noise: [paper, h2]
- corrects: [1]
  shots: 1000000
  shard_shots: 1000000
  code: color_488_7
  noise: [paper, h2]
seed: 1
noise:
  paper:
    p: [0.0001, 0.001, 0.003]
  h2:
    model: h2
    p: [0.0001, 0.0004, 0.0014]
    target_p: 0.0014
  si1000:
    model: si1000
    p: [0.0001, 0.0003, 0.001]
png: false
