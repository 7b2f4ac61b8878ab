# Searches for better circuits, and adds them to the library that ships with ftsp.
#
#     ftsp run --config config/search.yaml -- additions
#
# Stop it at any time: what has ended is in the library. Another `seed`, or more `seeds`, gives new searches, and so
# does each record that a search with `start: best` can go on from.
seed: 4
library: ../ftsp/_library/circuits
add_to_library: true
shots: 0
noise:
  h2: {target_p: 1.4e-3}
methods:
  - {method: search, label: onward}
start: best

codes:
  # Large codes, where a search from the best circuit still gains
  - {code: color_488_9, steps: 1e7}
  - {code: surface_9, steps: 1e7}
  - {code: color_488_11, steps: 5e6}
  - {code: surface_11, steps: 5e6}
  - {code: quadratic_residue_47, steps: 1e6}
  - {code: bicycle_72, steps: 1e7}
  - {code: extended_hamming_32, targets: [cnots, depth, qubits], steps: 3e6}

  # Tight caps on depth
  - {code: color_488_5, max_depth: [6, 5], steps: 1e7}
  - {code: surface_5, max_depth: 5, steps: 1e7}
  - {code: self_dual_20, faults: [2, 3], max_depth: 7, steps: 1e7}
  - {code: group_algebra_24, max_depth: 7, steps: 1e7}
  - {code: golay, max_depth: [16, 13, 8], steps: 1e7}
  - {code: color_488_7, max_depth: 7, steps: 1e7}
  - {code: surface_7, max_depth: 8, steps: 1e7}

  # Other states
  - {code: steane, states: bell, rule: [strict, blockwise], steps: 3e6}
  - {code: color_488_5, states: bell, rule: blockwise, steps: 1e7}
  - {code: tesseract, states: ++0000, faults: [1, 2], steps: 3e6}
  - {code: cat_24, faults: 4, steps: 3e6}
  - {code: cat_32, faults: 5, steps: 3e6}

  # With a Pauli frame
  - {code: color_488_5, frame: true, max_depth: [3, 4, 5], steps: 5e6}
  - {code: surface_5, frame: true, max_depth: [3, 4, 5], steps: 5e6}
  - {code: self_dual_20, frame: true, max_depth: [3, 4, 6], steps: 5e6}
  - {code: golay, frame: true, max_depth: [3, 5, 8], steps: 1e7}
  - {code: color_488_7, frame: true, max_depth: [3, 5, 7], steps: 1e7}
  - {code: color_488_9, frame: true, max_depth: 8, steps: 1e7}

  # On devices
  - {code: shor, devices: heavy_hex_5, steps: 5e6}
  - {code: color_488_5, devices: grid_8x8, frame: [false, true], steps: 2e7}
  - {code: surface_5, devices: grid_8x8, frame: [false, true], steps: 2e7}
  - {code: color_488_5, devices: heavy_hex_7, frame: true, steps: 2e7}
  - {code: color_488_7, devices: grid_12x12, frame: true, steps: 2e7}
  - {code: steane, devices: heavy_hex_5, methods: search, start: null, steps: 4e6, seeds: 24}

  # With corrections
  - {code: carbon, corrects: 1, steps: 1e7}
  - {code: color_488_5, corrects: [1, 2], steps: 1e7, seeds: 2}
  - {code: surface_5, corrects: [1, 2], steps: 1e7}
  - {code: golay, corrects: 1, steps: 4e5}
  - {code: color_488_7, corrects: 1, steps: 4e5}

  # For the fewest errors of both types, with readout noise
  - {code: steane, <<: &safest {targets: total_error, noise: h2, steps: 5e6}}
  - {code: surface_3, <<: *safest}
  - {code: color_488_5, <<: *safest}
  - {code: surface_5, <<: *safest}
  - {code: golay, <<: *safest}
  - {code: color_488_7, <<: *safest}
