# The dataset in results/. Run: ftsp run --config config/dataset.yaml --out results
# It searches nothing: each row and front is chosen from the library, which config/search.yaml adds to.
# Both states appear where the code's X and Z checks are not the same up to the order of the qubits.
seed: 1
choose: true
targets: cnots
shots: 2e5
shard_shots: 2e5
png: false
reports: machines
noise:
  paper: {p: [1.0e-4, 1.0e-3, 3.0e-3]}
  h2: {p: [1.0e-4, 4.0e-4, 1.4e-3], target_p: 1.4e-3} # trapped ions, where any two qubits can meet
  si1000: {p: [1.0e-4, 3.0e-4, 1.0e-3]} # superconducting chips

codes:
  # The fewest CNOTs, layers and qubits, and the front of CNOTs against depth. Rarer failures get more shots.
  - {code: steane, <<: &sizes {<<: &ions {noise: [paper, h2]}, targets: [cnots, depth, qubits], front: true}}
  - {code: shor, states: &both [zero, plus], <<: *sizes}
  - {code: surface_3, <<: *sizes}
  - {code: carbon, states: *both, faults: [1, 2], <<: *sizes}
  - {code: hamming_15, <<: *sizes}
  - {code: reed_muller_15, states: *both, <<: *sizes}
  - {code: tesseract, faults: [1, 2], <<: *sizes}
  - {code: extended_hamming_32, <<: *sizes}
  - {code: color_488_5, <<: *sizes}
  - {code: color_666_5, <<: *sizes}
  - {code: surface_5, <<: *sizes}
  - {code: self_dual_20, faults: [2, 3], <<: *sizes}
  - {code: group_algebra_24, states: *both, <<: *sizes}
  - {code: bicycle_72, <<: *sizes}
  - {code: golay, <<: [&three {shots: 1e6, shard_shots: 1e6}, *sizes]}
  - {code: color_488_7, <<: [*three, *sizes]}
  - {code: color_666_7, <<: [*three, *sizes]}
  - {code: surface_7, <<: [*three, *sizes]}
  - {code: color_488_9, <<: [&four {shots: 6e5, shard_shots: 6e5}, *sizes]}
  - {code: surface_9, <<: [*four, *sizes]}
  - {code: color_488_11, <<: [&five {shots: 1.6e7, shard_shots: 4e6}, *ions]}
  - {code: surface_11, <<: [*five, *ions]}
  - {code: quadratic_residue_47, <<: [*four, *ions]}

  # The caps on depth that published circuits keep to
  - {code: color_488_5, max_depth: [7, 6, 5], <<: *ions}
  - {code: surface_5, max_depth: [8, 5], <<: *ions}
  - {code: self_dual_20, max_depth: 6, <<: *ions}
  - {code: self_dual_20, faults: 3, max_depth: 7, <<: *ions}
  - {code: group_algebra_24, max_depth: 7, <<: *ions}
  - {code: golay, max_depth: [16, 13, 8], <<: [*three, *ions]}
  - {code: color_488_7, max_depth: [14, 7], <<: [*three, *ions]}
  - {code: surface_7, max_depth: 8, <<: [*three, *ions]}

  # A cap on qubits that the circuit with the fewest CNOTs does not keep
  - {code: color_488_5, max_qubits: 20, <<: *ions}

  # Bare encoders
  - {code: golay, <<: &bare {<<: *ions, faults: 0, shots: 2e4, shard_shots: 2e4}}
  - {code: color_488_7, <<: *bare}
  - {code: color_666_7, <<: *bare}
  - {code: bicycle_72, <<: *bare}
  - {code: bicycle_144, <<: *bare, shots: 1e5, shard_shots: 1e5}

  # The fewest errors of both Pauli types on a machine with readout noise
  - {code: steane, <<: &safest {<<: *ions, targets: total_error, tune_for: h2, min_acceptance: 0.1}}
  - {code: surface_3, <<: *safest}
  - {code: color_488_5, <<: *safest}
  - {code: surface_5, <<: *safest}
  - {code: golay, <<: [*three, *safest]}
  - {code: color_488_7, <<: [*three, *safest]}

  # The lowest logical error rate under the paper's noise, which has no readout noise
  - {code: steane, <<: &error {<<: *ions, targets: error, tune_for: paper}}
  - {code: surface_3, <<: *error}
  - {code: color_488_5, <<: *error}
  - {code: surface_5, <<: *error}
  - {code: golay, <<: [&rarest {shots: 4e6, shard_shots: 4e6}, *error]}
  - {code: color_488_7, <<: [*rarest, *error]}

  # Other states
  - {code: cat_16, faults: 4, <<: [*three, *ions]}
  - {code: cat_24, faults: 4, <<: [*three, *ions]}
  - {code: cat_32, faults: 5, <<: [*three, *ions]}
  - {code: steane, <<: &pair {<<: *ions, states: bell, rule: blockwise}}
  - {code: color_488_5, <<: *pair}

  # With a Pauli frame
  - {code: steane, max_depth: 3, <<: &framed {<<: *ions, frame: true}}
  - {code: color_488_5, max_depth: [3, 4, 5], <<: *framed}
  - {code: surface_5, max_depth: [3, 5], <<: *framed}
  - {code: self_dual_20, max_depth: [3, 6], <<: *framed}
  - {code: golay, max_depth: [3, 5, 8], <<: [*three, *framed]}
  - {code: color_488_7, max_depth: [3, 5, 7], <<: [*three, *framed]}
  - {code: color_488_9, max_depth: 8, <<: [*four, *framed]}

  # On devices
  - {code: steane, devices: &small [grid_5x5, heavy_hex_5], <<: &chip {noise: [paper, si1000]}}
  - {code: shor, devices: grid_5x5, <<: *chip}
  - {code: surface_3, devices: *small, <<: *chip}
  - {code: color_488_5, devices: grid_8x8, frame: [false, true], <<: *chip}
  - {code: surface_5, devices: grid_8x8, frame: [false, true], <<: *chip}
  - {code: color_488_5, devices: heavy_hex_7, frame: true, <<: *chip}
  - {code: color_488_7, devices: grid_12x12, frame: true, <<: [*three, *chip]}
  - {code: surface_5, devices: grid_8x8, max_pauses: 0, <<: *chip}

  # The fewest errors on a superconducting chip
  - {code: steane, devices: *small, <<: &tuned {<<: *chip, targets: total_error, tune_for: si1000}}
  - {code: surface_3, devices: *small, <<: *tuned}
  - {code: color_488_5, devices: &wider [grid_8x8, heavy_hex_7], <<: *tuned}
  - {code: surface_5, devices: *wider, <<: *tuned}
  - {code: surface_7, devices: grid_15x15, <<: [*three, *tuned]}

  # With corrections
  - {code: steane, <<: &correcting {<<: *ions, corrects: 1}}
  - {code: shor, <<: *correcting}
  - {code: surface_3, <<: *correcting}
  - {code: carbon, <<: *correcting}
  - {code: hamming_15, <<: *correcting}
  - {code: reed_muller_15, <<: *correcting}
  - {code: color_488_5, corrects: [1, 2], <<: *ions}
  - {code: surface_5, corrects: 2, <<: *ions}
  - {code: golay, <<: [*three, *correcting]}
  - {code: color_488_7, <<: [*three, *correcting]}

  # Rounds of error correction
  - {code: steane, <<: &round {<<: *ions, round: true}}
  - {code: surface_3, <<: *round}
  - {code: hamming_15, <<: *round}
  - {code: color_488_5, corrects: [0, 2], <<: *round}
  - {code: color_666_5, <<: *round}
  - {code: surface_5, <<: *round}
  - {code: self_dual_20, <<: *round}
  - {code: steane, <<: &round_on_grid {<<: *tuned, round: true, devices: grid_6x6}}
  - {code: surface_3, <<: *round_on_grid}

  # Magic states, and the blocks that they are made of
  - {code: steane, <<: &magic {<<: *ions, states: T}}
  - {code: steane, states: T, <<: *error}
  - {code: reed_muller_15, <<: *magic}
  - {code: color_488_5, <<: *magic}
  - {code: cube_8, states: [plus, CCZ], <<: *ions}
  - {code: doubled_49, states: plus, <<: *ions}
  - {code: doubled_95, states: plus, <<: *ions}

  # Concatenated and high-rate codes
  - {code: steane_on_steane, <<: [*four, *ions]}
  - {code: iceberg_6_on_iceberg_6, faults: 2, <<: *ions}
  - {code: iceberg_10_on_iceberg_8, faults: 2, max_qubits: 98, <<: *ions}
  - {code: bicycle_144, faults: [2, 3], <<: *ions, shots: 1e5, shard_shots: 1e5}
  - {code: bicycle_144, faults: 5, shots: 0} # Its failures are too rare to estimate.
