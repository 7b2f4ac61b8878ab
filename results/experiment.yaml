targets: [cnots]
shots: 200000
shard_shots: 200000
choose: true
codes:
- targets: [cnots, depth, qubits]
  front: true
  noise: [paper, h2]
  code: steane
- states: [zero, plus]
  targets: [cnots, depth, qubits]
  front: true
  noise: [paper, h2]
  code: shor
- targets: [cnots, depth, qubits]
  front: true
  noise: [paper, h2]
  code: surface_3
- states: [zero, plus]
  faults: [1, 2]
  targets: [cnots, depth, qubits]
  front: true
  noise: [paper, h2]
  code: carbon
- targets: [cnots, depth, qubits]
  front: true
  noise: [paper, h2]
  code: hamming_15
- states: [zero, plus]
  targets: [cnots, depth, qubits]
  front: true
  noise: [paper, h2]
  code: reed_muller_15
- faults: [1, 2]
  targets: [cnots, depth, qubits]
  front: true
  noise: [paper, h2]
  code: tesseract
- targets: [cnots, depth, qubits]
  front: true
  noise: [paper, h2]
  code: extended_hamming_32
- targets: [cnots, depth, qubits]
  front: true
  noise: [paper, h2]
  code: color_488_5
- targets: [cnots, depth, qubits]
  front: true
  noise: [paper, h2]
  code: color_666_5
- targets: [cnots, depth, qubits]
  front: true
  noise: [paper, h2]
  code: surface_5
- faults: [2, 3]
  targets: [cnots, depth, qubits]
  front: true
  noise: [paper, h2]
  code: self_dual_20
- states: [zero, plus]
  targets: [cnots, depth, qubits]
  front: true
  noise: [paper, h2]
  code: group_algebra_24
- targets: [cnots, depth, qubits]
  front: true
  noise: [paper, h2]
  code: bicycle_72
- targets: [cnots, depth, qubits]
  shots: 1000000
  shard_shots: 1000000
  front: true
  noise: [paper, h2]
  code: golay
- targets: [cnots, depth, qubits]
  shots: 1000000
  shard_shots: 1000000
  front: true
  noise: [paper, h2]
  code: color_488_7
- targets: [cnots, depth, qubits]
  shots: 1000000
  shard_shots: 1000000
  front: true
  noise: [paper, h2]
  code: color_666_7
- targets: [cnots, depth, qubits]
  shots: 1000000
  shard_shots: 1000000
  front: true
  noise: [paper, h2]
  code: surface_7
- targets: [cnots, depth, qubits]
  shots: 600000
  shard_shots: 600000
  front: true
  noise: [paper, h2]
  code: color_488_9
- targets: [cnots, depth, qubits]
  shots: 600000
  shard_shots: 600000
  front: true
  noise: [paper, h2]
  code: surface_9
- shots: 16000000
  shard_shots: 4000000
  noise: [paper, h2]
  code: color_488_11
- shots: 16000000
  shard_shots: 4000000
  noise: [paper, h2]
  code: surface_11
- shots: 600000
  shard_shots: 600000
  noise: [paper, h2]
  code: quadratic_residue_47
- max_depth: [7, 6, 5]
  noise: [paper, h2]
  code: color_488_5
- max_depth: [8, 5]
  noise: [paper, h2]
  code: surface_5
- max_depth: [6]
  noise: [paper, h2]
  code: self_dual_20
- faults: [3]
  max_depth: [7]
  noise: [paper, h2]
  code: self_dual_20
- max_depth: [7]
  noise: [paper, h2]
  code: group_algebra_24
- max_depth: [16, 13, 8]
  shots: 1000000
  shard_shots: 1000000
  noise: [paper, h2]
  code: golay
- max_depth: [14, 7]
  shots: 1000000
  shard_shots: 1000000
  noise: [paper, h2]
  code: color_488_7
- max_depth: [8]
  shots: 1000000
  shard_shots: 1000000
  noise: [paper, h2]
  code: surface_7
- max_qubits: [20]
  noise: [paper, h2]
  code: color_488_5
- faults: [0]
  shots: 20000
  shard_shots: 20000
  noise: [paper, h2]
  code: golay
- faults: [0]
  shots: 20000
  shard_shots: 20000
  noise: [paper, h2]
  code: color_488_7
- faults: [0]
  shots: 20000
  shard_shots: 20000
  noise: [paper, h2]
  code: color_666_7
- faults: [0]
  shots: 20000
  shard_shots: 20000
  noise: [paper, h2]
  code: bicycle_72
- faults: [0]
  shots: 100000
  shard_shots: 100000
  noise: [paper, h2]
  code: bicycle_144
- targets: [total_error]
  min_acceptance: 0.1
  tune_for: [h2]
  noise: [paper, h2]
  code: steane
- targets: [total_error]
  min_acceptance: 0.1
  tune_for: [h2]
  noise: [paper, h2]
  code: surface_3
- targets: [total_error]
  min_acceptance: 0.1
  tune_for: [h2]
  noise: [paper, h2]
  code: color_488_5
- targets: [total_error]
  min_acceptance: 0.1
  tune_for: [h2]
  noise: [paper, h2]
  code: surface_5
- targets: [total_error]
  shots: 1000000
  shard_shots: 1000000
  min_acceptance: 0.1
  tune_for: [h2]
  noise: [paper, h2]
  code: golay
- targets: [total_error]
  shots: 1000000
  shard_shots: 1000000
  min_acceptance: 0.1
  tune_for: [h2]
  noise: [paper, h2]
  code: color_488_7
- targets: [error]
  tune_for: [paper]
  noise: [paper, h2]
  code: steane
- targets: [error]
  tune_for: [paper]
  noise: [paper, h2]
  code: surface_3
- targets: [error]
  tune_for: [paper]
  noise: [paper, h2]
  code: color_488_5
- targets: [error]
  tune_for: [paper]
  noise: [paper, h2]
  code: surface_5
- targets: [error]
  shots: 4000000
  shard_shots: 4000000
  tune_for: [paper]
  noise: [paper, h2]
  code: golay
- targets: [error]
  shots: 4000000
  shard_shots: 4000000
  tune_for: [paper]
  noise: [paper, h2]
  code: color_488_7
- faults: [4]
  shots: 1000000
  shard_shots: 1000000
  noise: [paper, h2]
  code: cat_16
- faults: [4]
  shots: 1000000
  shard_shots: 1000000
  noise: [paper, h2]
  code: cat_24
- faults: [5]
  shots: 1000000
  shard_shots: 1000000
  noise: [paper, h2]
  code: cat_32
- states: [bell]
  rule: [blockwise]
  noise: [paper, h2]
  code: steane
- states: [bell]
  rule: [blockwise]
  noise: [paper, h2]
  code: color_488_5
- frame: [true]
  max_depth: [3]
  noise: [paper, h2]
  code: steane
- frame: [true]
  max_depth: [3, 4, 5]
  noise: [paper, h2]
  code: color_488_5
- frame: [true]
  max_depth: [3, 5]
  noise: [paper, h2]
  code: surface_5
- frame: [true]
  max_depth: [3, 6]
  noise: [paper, h2]
  code: self_dual_20
- frame: [true]
  max_depth: [3, 5, 8]
  shots: 1000000
  shard_shots: 1000000
  noise: [paper, h2]
  code: golay
- frame: [true]
  max_depth: [3, 5, 7]
  shots: 1000000
  shard_shots: 1000000
  noise: [paper, h2]
  code: color_488_7
- frame: [true]
  max_depth: [8]
  shots: 600000
  shard_shots: 600000
  noise: [paper, h2]
  code: color_488_9
- devices: [grid_5x5, heavy_hex_5]
  noise: [paper, si1000]
  code: steane
- devices: [grid_5x5]
  noise: [paper, si1000]
  code: shor
- devices: [grid_5x5, heavy_hex_5]
  noise: [paper, si1000]
  code: surface_3
- devices: [grid_8x8]
  frame: [false, true]
  noise: [paper, si1000]
  code: color_488_5
- devices: [grid_8x8]
  frame: [false, true]
  noise: [paper, si1000]
  code: surface_5
- devices: [heavy_hex_7]
  frame: [true]
  noise: [paper, si1000]
  code: color_488_5
- devices: [grid_12x12]
  frame: [true]
  shots: 1000000
  shard_shots: 1000000
  noise: [paper, si1000]
  code: color_488_7
- devices: [grid_8x8]
  max_pauses: [0]
  noise: [paper, si1000]
  code: surface_5
- devices: [grid_5x5, heavy_hex_5]
  targets: [total_error]
  tune_for: [si1000]
  noise: [paper, si1000]
  code: steane
- devices: [grid_5x5, heavy_hex_5]
  targets: [total_error]
  tune_for: [si1000]
  noise: [paper, si1000]
  code: surface_3
- devices: [grid_8x8, heavy_hex_7]
  targets: [total_error]
  tune_for: [si1000]
  noise: [paper, si1000]
  code: color_488_5
- devices: [grid_8x8, heavy_hex_7]
  targets: [total_error]
  tune_for: [si1000]
  noise: [paper, si1000]
  code: surface_5
- devices: [grid_15x15]
  targets: [total_error]
  shots: 1000000
  shard_shots: 1000000
  tune_for: [si1000]
  noise: [paper, si1000]
  code: surface_7
- corrects: [1]
  noise: [paper, h2]
  code: steane
- corrects: [1]
  noise: [paper, h2]
  code: shor
- corrects: [1]
  noise: [paper, h2]
  code: surface_3
- corrects: [1]
  noise: [paper, h2]
  code: carbon
- corrects: [1]
  noise: [paper, h2]
  code: hamming_15
- corrects: [1]
  noise: [paper, h2]
  code: reed_muller_15
- corrects: [1, 2]
  noise: [paper, h2]
  code: color_488_5
- corrects: [2]
  noise: [paper, h2]
  code: surface_5
- corrects: [1]
  shots: 1000000
  shard_shots: 1000000
  noise: [paper, h2]
  code: golay
- corrects: [1]
  shots: 1000000
  shard_shots: 1000000
  noise: [paper, h2]
  code: color_488_7
- round: [true]
  noise: [paper, h2]
  code: steane
- round: [true]
  noise: [paper, h2]
  code: surface_3
- round: [true]
  noise: [paper, h2]
  code: hamming_15
- round: [true]
  corrects: [0, 2]
  noise: [paper, h2]
  code: color_488_5
- round: [true]
  noise: [paper, h2]
  code: color_666_5
- round: [true]
  noise: [paper, h2]
  code: surface_5
- round: [true]
  noise: [paper, h2]
  code: self_dual_20
- round: [true]
  devices: [grid_6x6]
  targets: [total_error]
  tune_for: [si1000]
  noise: [paper, si1000]
  code: steane
- round: [true]
  devices: [grid_6x6]
  targets: [total_error]
  tune_for: [si1000]
  noise: [paper, si1000]
  code: surface_3
- states: [T]
  noise: [paper, h2]
  code: steane
- states: [T]
  targets: [error]
  tune_for: [paper]
  noise: [paper, h2]
  code: steane
- states: [T]
  noise: [paper, h2]
  code: reed_muller_15
- states: [T]
  noise: [paper, h2]
  code: color_488_5
- states: [plus, CCZ]
  noise: [paper, h2]
  code: cube_8
- states: [plus]
  noise: [paper, h2]
  code: doubled_49
- states: [plus]
  noise: [paper, h2]
  code: doubled_95
- shots: 600000
  shard_shots: 600000
  noise: [paper, h2]
  code: steane_on_steane
- faults: [2]
  noise: [paper, h2]
  code: iceberg_6_on_iceberg_6
- faults: [2]
  max_qubits: [98]
  noise: [paper, h2]
  code: iceberg_10_on_iceberg_8
- faults: [2, 3]
  shots: 100000
  shard_shots: 100000
  noise: [paper, h2]
  code: bicycle_144
- faults: [5]
  shots: 0
  code: bicycle_144
seed: 1
noise:
  paper:
    model: paper
    p: [0.0001, 0.001, 0.003]
  h2:
    model: h2
    p: [0.0001, 0.0004, 0.0014]
    target_p: 0.0014
  si1000:
    model: si1000
    p: [0.0001, 0.0003, 0.001]
reports: [machines]
png: false
