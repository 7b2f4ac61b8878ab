# Searches for better circuits, and adds them to the library that ships with ftsp.
#
#     ftsp run --config config/search.yaml -- additions
#
# Stop it at any time: what has ended is in the library. Another `seed`, or more `seeds`, gives new searches, and so
# does each record that a search with `start: best` can go on from.
seed: 2
library: ../ftsp/_library/circuits
add_to_library: true
shots: 0
noise:
  paper: {}
  heavy_idling: {idle: 0.3}
  sequential: {schedule: sequential}
methods:
  - {method: search, label: onward}
start: best

codes:
  # From the library's best
  - {code: tesseract, faults: [1, 2], targets: &all [cnots, depth, qubits, error], steps: 3e6}
  - {code: extended_hamming_32, targets: *all, steps: 3e6}
  - {code: color_488_5, max_depth: [null, 7, 6, 5], steps: 2e7}
  - {code: color_666_5, steps: 2e7}
  - {code: surface_5, max_depth: [null, 8, 5], steps: 2e7}
  - {code: self_dual_20, faults: [2, 3], max_depth: [null, 7, 6], steps: 2e7}
  - {code: group_algebra_24, states: &both [zero, plus], max_depth: [null, 7], steps: 2e7}
  - {code: bicycle_72, steps: 1e7}
  - {code: golay, max_depth: [null, 16, 13, 8], steps: 2e7}
  - {code: color_488_7, max_depth: [null, 7], steps: 2e7}
  - {code: color_666_7, steps: 2e7}
  - {code: surface_7, max_depth: [null, 8], steps: 2e7}
  - {code: color_488_9, steps: 1e7}
  - {code: surface_9, steps: 1e7}
  - {code: color_488_11, steps: 5e6}
  - {code: surface_11, steps: 5e6}
  - {code: quadratic_residue_47, steps: 5e6}

  # Other states
  - {code: steane, states: bell, rule: [strict, blockwise], steps: 3e6}
  - {code: color_488_5, states: bell, rule: blockwise, steps: 2e7}
  - {code: tesseract, states: ++0000, faults: [1, 2], steps: 3e6}
  - {code: cat_16, faults: 4, steps: 1e7}
  - {code: cat_24, faults: 4, steps: 1e7}
  - {code: cat_32, faults: 5, steps: 1e7}

  # With a Pauli frame
  - {code: steane, frame: true, max_depth: 3, steps: 1e6}
  - {code: color_488_5, frame: true, max_depth: [3, 4, 5], steps: 5e6}
  - {code: surface_5, frame: true, max_depth: [3, 4, 5], steps: 5e6}
  - {code: self_dual_20, frame: true, max_depth: [3, 4, 6], steps: 5e6}
  - {code: golay, frame: true, max_depth: [3, 5, 8], steps: 2e7}
  - {code: color_488_7, frame: true, max_depth: [3, 5, 7], steps: 2e7}
  - {code: color_488_9, frame: true, max_depth: 8, steps: 2e7}

  # On devices
  - {code: steane, devices: &small [grid_5x5, heavy_hex_5], steps: 5e6}
  - {code: shor, devices: *small, steps: 5e6}
  - {code: surface_3, devices: *small, steps: 5e6}
  - {code: color_488_5, devices: grid_8x8, frame: [false, true], steps: 5e7}
  - {code: surface_5, devices: grid_8x8, frame: [false, true], steps: 5e7}
  - {code: color_488_5, devices: heavy_hex_7, frame: true, steps: 5e7}
  - {code: color_488_7, devices: grid_12x12, frame: true, steps: 5e7}

  # Afresh, as a chain keeps much of the structure that it finds early
  - {code: color_488_5, <<: &afresh {methods: search, start: null, steps: 3e7, seeds: 2}}
  - {code: self_dual_20, faults: [2, 3], <<: *afresh}
  - {code: group_algebra_24, states: *both, <<: *afresh}
  - {code: golay, faults: [3, 0], <<: *afresh}
  - {code: color_488_7, <<: *afresh}
  - {code: color_666_7, <<: *afresh}
  - {code: surface_7, <<: *afresh}
  - {code: color_488_9, <<: *afresh}
  - {code: tesseract, faults: [1, 2], <<: &fronts {methods: [], front: true, steps: 1e7}}
  - {code: extended_hamming_32, <<: *fronts}
