# Searches for better circuits, and adds them to the library that ships with ftsp.
#
#     ftsp run --config config/search.yaml -- additions
#
# Stop it at any time: what has ended is in the library. Another `seed`, or more `seeds`, gives new searches, and so
# does each record that a search with `start: best` can go on from.
seed: 22
library: ../ftsp/_library/circuits
add_to_library: true
shots: 0
methods:
  - {method: search, label: onward}
start: best

# Only requests on which searches still gain. Those at t = 1, and the smallest circuits at t = 2, no longer do.
codes:
  # Large codes
  - {code: color_488_11, steps: 8e6}
  - {code: surface_11, steps: 8e6}
  - {code: color_488_9, steps: 1e7}
  - {code: surface_9, steps: 1e7}
  - {code: color_666_7, steps: 1e7}
  - {code: surface_7, steps: 1e7}
  - {code: color_488_7, steps: 1e7}

  # From nothing, as a walk keeps much of the structure that it starts with
  - &anew {code: color_488_7, start: null, methods: search, seeds: 8, steps: 8e6}
  - {<<: *anew, code: golay}
  - {<<: *anew, code: surface_7}
  - {<<: *anew, code: color_666_7}

  # Caps on depth, where a front has a gap
  - {code: color_666_5, max_depth: [7, 8], steps: 6e6}
  - {code: self_dual_20, max_depth: [7, 8], steps: 6e6}
  - {code: group_algebra_24, max_depth: [9, 11, 12], steps: 6e6}
  - {code: bicycle_72, max_depth: [15, 19], steps: 5e6}
  - {code: golay, max_depth: [11, 13, 16], steps: 1e7}
  - {code: color_488_7, max_depth: [8, 9, 11], steps: 6e6}
  - {code: color_666_7, max_depth: [10, 12], steps: 6e6}
  - {code: surface_7, max_depth: [8, 10, 12], steps: 6e6}
  - {code: color_488_9, max_depth: [13, 16], steps: 5e6}
  - {code: surface_9, max_depth: 14, steps: 5e6}

  # With a Pauli frame
  - {code: self_dual_20, frame: true, max_depth: [3, 6], steps: 2e7}
  - {code: golay, frame: true, max_depth: [5, 8], steps: 4e7}
  - {code: color_488_7, frame: true, max_depth: [5, 7], steps: 4e7}
  - {code: color_488_9, frame: true, max_depth: 8, steps: 4e7}

  # On devices
  - {code: color_488_5, devices: grid_8x8, frame: [false, true], steps: 2e7}
  - {code: surface_5, devices: grid_8x8, frame: [false, true], steps: 2e7}
  - {code: color_488_5, devices: heavy_hex_7, frame: true, steps: 2e7}
  - {code: color_488_7, devices: grid_12x12, frame: true, steps: 2e7}

  # For machines
  - {code: steane, <<: &chip {noise: si1000, targets: total_error, devices: [grid_5x5, heavy_hex_5], steps: 2e6}}
  - {code: surface_3, <<: *chip}
  - {code: shor, <<: *chip}
  - {code: carbon, <<: &wider {<<: *chip, devices: grid_7x7}}
  - {code: hamming_15, <<: *wider}
  - {code: tesseract, <<: *wider}
  - {code: steane, <<: &atoms {noise: gemini, targets: total_error, steps: 1.5e6}}
  - {code: surface_3, <<: *atoms}
  - {code: color_488_5, <<: *atoms}
  - {code: surface_5, <<: *atoms}

  # With corrections
  - {code: carbon, corrects: 1, steps: 1e7}
  - {code: color_488_5, corrects: [1, 2], steps: 1e7}
  - {code: surface_5, corrects: 2, steps: 5e6}

  # Rounds of error correction
  - {code: color_488_5, round: true, corrects: [0, 2], steps: 1.2e7}
  - {code: color_666_5, round: true, steps: 6e6}
  - {code: surface_5, round: true, steps: 6e6}
  - {code: self_dual_20, round: true, steps: 6e6}

  # The blocks of magic states
  - {code: cube_8, states: plus, targets: [cnots, depth], steps: 3e5}
  - {code: doubled_49, states: plus, steps: 1e7}
  - {code: steane, <<: &safest {targets: total_error, steps: 1e6}}
  - {code: reed_muller_15, states: plus, <<: *safest}

  # The codes that experiments run
  - {code: doubled_95, states: plus, steps: 9e7}
  - {code: bicycle_144, faults: [2, 3], steps: 9e7}
  - {code: bicycle_144, faults: 4, steps: 5e6}
  - {code: bicycle_144, faults: 5, steps: 1e5}
  - {code: steane_on_steane, steps: 3e7}
  - {code: iceberg_6_on_iceberg_6, faults: [1, 2], steps: 2e7}
  - {code: iceberg_10_on_iceberg_8, faults: 1, steps: 1e7}
  - {code: iceberg_10_on_iceberg_8, faults: 2, max_qubits: 98, steps: 3e7}
