# The dataset in results/. Run: ftsp run --config config/dataset.yaml --out results
# Both states appear where the code's X and Z checks are not the same up to the order of the qubits.
seed: 1
methods: [search]
targets: [cnots]
shots: 2e5
shard_shots: 2e5
png: false
noise:
  paper: {p: &rates [1.0e-4, 1.0e-3, 3.0e-3]}
  heavy_idling: {p: *rates, idle: 0.3}
  sequential: {p: *rates, schedule: sequential}

codes:
  # One fault
  - {code: steane, targets: &all [cnots, depth, qubits, error], steps: 1e6}
  - {code: shor, states: &both [zero, plus], targets: *all, steps: 1e6}
  - {code: surface_3, targets: *all, steps: 1e6}
  - {code: carbon, states: *both, targets: *all, steps: 2e6}
  - {code: hamming_15, targets: *all, steps: 2e6}
  - {code: reed_muller_15, states: *both, steps: 5e6}
  - {code: reed_muller_15, states: *both, targets: &others [depth, qubits, error], steps: 2e6}

  # Two faults
  - {code: carbon, states: *both, faults: 2, targets: *all, steps: 3.5e6}
  - {code: color_488_5, steps: 6e7, seeds: [1, 2]}
  - {code: color_488_5, max_depth: [7, 6], steps: 4e7, seeds: [0, 1]}
  - {code: color_488_5, targets: &shapes [depth, qubits], steps: 2.5e7}
  - {code: color_488_5, targets: [error], steps: 8e6}
  - {code: color_666_5, targets: &sizes [cnots, depth, qubits], steps: 2e7}
  - {code: color_666_5, targets: [error], steps: 5e6}
  - {code: surface_5, targets: *sizes, steps: 2e7}
  - {code: surface_5, max_depth: 8, steps: 3e7}
  - {code: surface_5, targets: [error], steps: 5e6}
  - {code: self_dual_20, targets: *sizes, steps: 2e7}
  - {code: self_dual_20, targets: [error], steps: 4e6}
  - {code: group_algebra_24, states: *both, steps: 3e7, seeds: [1, 2]}
  - {code: group_algebra_24, states: *both, targets: *shapes, steps: 1.5e7}
  - {code: group_algebra_24, states: *both, targets: [error], steps: 3.5e6}
  - {code: bicycle_72, steps: 2e7, seeds: [1, 2]}
  - {code: bicycle_72, targets: *shapes, steps: 8e6}
  - {code: bicycle_72, targets: [error], steps: 3e6}

  # Three faults
  - {code: self_dual_20, faults: 3, targets: *sizes, steps: 2.3e7}
  - {code: self_dual_20, faults: 3, targets: [error], steps: 4e6}
  - {code: golay, steps: 9.5e7, <<: &more_shots {shots: 1e6, shard_shots: 1e6}}
  - {code: golay, max_depth: 16, steps: 6e7, seeds: [1, 2, 3], <<: *more_shots}
  - {code: golay, targets: *shapes, steps: 2.5e7, <<: *more_shots}
  - {code: golay, targets: [error], steps: 5e6, <<: &for_rarest {shots: 1e7, shard_shots: 1e7}}
  - {code: color_488_7, steps: 2.5e7, seeds: [0, 1], <<: *more_shots}
  - {code: color_488_7, max_depth: 14, steps: 1e8, seeds: [0], <<: *more_shots}
  - {code: color_488_7, targets: *shapes, steps: 2e7, <<: *more_shots}
  - {code: color_488_7, targets: [error], steps: 8.5e6, <<: *for_rarest}
  - {code: color_666_7, steps: 3e7, <<: *more_shots}
  - {code: color_666_7, targets: *shapes, steps: 1.5e7, <<: *more_shots}
  - {code: color_666_7, targets: [error], steps: 1.1e7, <<: *for_rarest}
  - {code: surface_7, steps: 6e7, <<: *more_shots}
  - {code: surface_7, targets: *shapes, steps: 1.5e7, <<: *more_shots}
  - {code: surface_7, targets: [error], steps: 1.8e7, <<: *for_rarest}

  # Four faults, which is beyond the target `error`
  - {code: color_488_9, steps: 4e7, <<: &most_shots {shots: 4e6, shard_shots: 4e6}}
  - {code: color_488_9, targets: *shapes, steps: 1e7, <<: *most_shots}
  - {code: surface_9, steps: 3e7, <<: *most_shots}
  - {code: surface_9, targets: *shapes, steps: 8e6, <<: *most_shots}

  # Bare encoders, which have no ancilla to save. Rates would say little of circuits that one fault can ruin.
  - {code: golay, faults: 0, steps: 4.6e7, seeds: [2], shots: 0}
  - {code: golay, faults: 0, targets: [depth], steps: 1e7, shots: 0}
  - {code: color_488_7, <<: &bare {faults: 0, targets: [cnots, depth], steps: 5e6, shots: 0}}
  - {code: color_666_7, <<: *bare}
  - {code: bicycle_72, <<: *bare}
  - {code: bicycle_144, <<: *bare}

  # Fronts of CNOTs against depth
  - {code: steane, steps: 2e6, <<: &front {methods: [], front: true, shots: 0}}
  - {code: shor, states: *both, steps: 2e6, <<: *front}
  - {code: surface_3, steps: 2e6, <<: *front}
  - {code: carbon, states: *both, faults: [1, 2], steps: 5e6, <<: *front}
  - {code: hamming_15, steps: 5e6, <<: *front}
  - {code: reed_muller_15, states: *both, steps: 8e6, <<: *front}
  - {code: color_488_5, methods: [], front: true, steps: 8e7, noise: [paper]}
  - {code: color_666_5, steps: 4e7, <<: *front}
  - {code: surface_5, steps: 4e7, <<: *front}
  - {code: self_dual_20, faults: [2, 3], steps: 3.5e7, <<: *front}
  - {code: group_algebra_24, states: *both, steps: 3e7, <<: *front}
  - {code: bicycle_72, steps: 1.5e7, <<: *front}
  - {code: golay, steps: 1e8, <<: *front}
  - {code: color_488_7, steps: 6e7, <<: *front}
  - {code: color_666_7, steps: 4e7, <<: *front}
  - {code: surface_7, steps: 4e7, <<: *front}
  - {code: color_488_9, steps: 2e7, <<: *front}
  - {code: surface_9, steps: 1.5e7, <<: *front}
