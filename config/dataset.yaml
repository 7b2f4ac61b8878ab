# The dataset in results/. Run: ftsp run --config config/dataset.yaml --out results
# It searches nothing: each row and front is chosen from the library, which config/search.yaml adds to.
# Both states appear where the code's X and Z checks are not the same up to the order of the qubits.
seed: 1
choose: true
targets: [cnots, depth, qubits, error]
shots: 2e5
shard_shots: 2e5
png: false
noise:
  paper: {p: &rates [1.0e-4, 1.0e-3, 3.0e-3]}
  heavy_idling: {p: *rates, idle: 0.3}
  sequential: {p: *rates, schedule: sequential}

codes:
  # One fault
  - steane
  - {code: shor, states: &both [zero, plus]}
  - surface_3
  - {code: carbon, states: *both}
  - hamming_15
  - {code: reed_muller_15, states: *both}

  # Two faults
  - {code: carbon, states: *both, faults: 2}
  - color_488_5
  - {code: color_488_5, targets: cnots, max_depth: [7, 6]}
  - color_666_5
  - surface_5
  - {code: surface_5, targets: cnots, max_depth: 8}
  - self_dual_20
  - {code: group_algebra_24, states: *both}
  - bicycle_72

  # Three faults
  - {code: self_dual_20, faults: 3}
  - {code: golay, <<: &sizes {targets: [cnots, depth, qubits], shots: 1e6, shard_shots: 1e6}}
  - {code: golay, <<: *sizes, targets: cnots, max_depth: 16}
  - {code: golay, <<: &rarest {targets: error, shots: 1e7, shard_shots: 1e7}}
  - {code: color_488_7, <<: *sizes}
  - {code: color_488_7, <<: *sizes, targets: cnots, max_depth: 14}
  - {code: color_488_7, <<: *rarest}
  - {code: color_666_7, <<: *sizes}
  - {code: color_666_7, <<: *rarest}
  - {code: surface_7, <<: *sizes}
  - {code: surface_7, <<: *rarest}

  # Four faults
  - {code: color_488_9, <<: &four {targets: [cnots, depth, qubits], shots: 4e6, shard_shots: 4e6}}
  - {code: surface_9, <<: *four}

  # Bare encoders, which have no ancilla to save. Rates would say little of circuits that one fault can ruin.
  - {code: golay, <<: &bare {faults: 0, targets: [cnots, depth], shots: 0}}
  - {code: color_488_7, <<: *bare}
  - {code: color_666_7, <<: *bare}
  - {code: bicycle_72, <<: *bare}
  - {code: bicycle_144, <<: *bare}

  # Fronts of CNOTs against depth
  - {code: steane, <<: &front {methods: [], front: true, shots: 0}}
  - {code: shor, states: *both, <<: *front}
  - {code: surface_3, <<: *front}
  - {code: carbon, states: *both, faults: [1, 2], <<: *front}
  - {code: hamming_15, <<: *front}
  - {code: reed_muller_15, states: *both, <<: *front}
  - {code: color_488_5, methods: [], front: true, noise: paper}
  - {code: color_666_5, <<: *front}
  - {code: surface_5, <<: *front}
  - {code: self_dual_20, faults: [2, 3], <<: *front}
  - {code: group_algebra_24, states: *both, <<: *front}
  - {code: bicycle_72, <<: *front}
  - {code: golay, <<: *front}
  - {code: color_488_7, <<: *front}
  - {code: color_666_7, <<: *front}
  - {code: surface_7, <<: *front}
  - {code: color_488_9, <<: *front}
  - {code: surface_9, <<: *front}
