shots: 200000
shard_shots: 200000
methods:
- {method: search}
targets: [cnots]
codes:
- targets: [cnots, depth, qubits, error]
  steps: 1000000
  code: steane
- states: [zero, plus]
  targets: [cnots, depth, qubits, error]
  steps: 1000000
  code: shor
- targets: [cnots, depth, qubits, error]
  steps: 1000000
  code: surface_3
- states: [zero, plus]
  targets: [cnots, depth, qubits, error]
  steps: 2000000
  code: carbon
- targets: [cnots, depth, qubits, error]
  steps: 2000000
  code: hamming_15
- states: [zero, plus]
  steps: 5000000
  code: reed_muller_15
- states: [zero, plus]
  targets: [depth, qubits, error]
  steps: 2000000
  code: reed_muller_15
- states: [zero, plus]
  targets: [cnots, depth, qubits, error]
  faults: [2]
  steps: 3500000
  code: carbon
- seeds: [1, 2]
  steps: 60000000
  code: color_488_5
- max_depth: [7, 6]
  seeds: [0, 1]
  steps: 40000000
  code: color_488_5
- targets: [depth, qubits]
  steps: 25000000
  code: color_488_5
- targets: [error]
  steps: 8000000
  code: color_488_5
- targets: [cnots, depth, qubits]
  steps: 20000000
  code: color_666_5
- targets: [error]
  steps: 5000000
  code: color_666_5
- targets: [cnots, depth, qubits]
  steps: 20000000
  code: surface_5
- max_depth: [8]
  steps: 30000000
  code: surface_5
- targets: [error]
  steps: 5000000
  code: surface_5
- targets: [cnots, depth, qubits]
  steps: 20000000
  code: self_dual_20
- targets: [error]
  steps: 4000000
  code: self_dual_20
- states: [zero, plus]
  seeds: [1, 2]
  steps: 30000000
  code: group_algebra_24
- states: [zero, plus]
  targets: [depth, qubits]
  steps: 15000000
  code: group_algebra_24
- states: [zero, plus]
  targets: [error]
  steps: 3500000
  code: group_algebra_24
- seeds: [1, 2]
  steps: 20000000
  code: bicycle_72
- targets: [depth, qubits]
  steps: 8000000
  code: bicycle_72
- targets: [error]
  steps: 3000000
  code: bicycle_72
- targets: [cnots, depth, qubits]
  faults: [3]
  steps: 23000000
  code: self_dual_20
- targets: [error]
  faults: [3]
  steps: 4000000
  code: self_dual_20
- {shots: 1000000, shard_shots: 1000000, steps: 95000000, code: golay}
- shots: 1000000
  shard_shots: 1000000
  max_depth: [16]
  seeds: [1, 2, 3]
  steps: 60000000
  code: golay
- shots: 1000000
  shard_shots: 1000000
  targets: [depth, qubits]
  steps: 25000000
  code: golay
- shots: 10000000
  shard_shots: 10000000
  targets: [error]
  steps: 5000000
  code: golay
- shots: 1000000
  shard_shots: 1000000
  seeds: [0, 1]
  steps: 25000000
  code: color_488_7
- shots: 1000000
  shard_shots: 1000000
  max_depth: [14]
  seeds: [0]
  steps: 100000000
  code: color_488_7
- shots: 1000000
  shard_shots: 1000000
  targets: [depth, qubits]
  steps: 20000000
  code: color_488_7
- shots: 10000000
  shard_shots: 10000000
  targets: [error]
  steps: 8500000
  code: color_488_7
- {shots: 1000000, shard_shots: 1000000, steps: 30000000, code: color_666_7}
- shots: 1000000
  shard_shots: 1000000
  targets: [depth, qubits]
  steps: 15000000
  code: color_666_7
- shots: 10000000
  shard_shots: 10000000
  targets: [error]
  steps: 11000000
  code: color_666_7
- {shots: 1000000, shard_shots: 1000000, steps: 60000000, code: surface_7}
- shots: 1000000
  shard_shots: 1000000
  targets: [depth, qubits]
  steps: 15000000
  code: surface_7
- shots: 10000000
  shard_shots: 10000000
  targets: [error]
  steps: 18000000
  code: surface_7
- {shots: 4000000, shard_shots: 4000000, steps: 40000000, code: color_488_9}
- shots: 4000000
  shard_shots: 4000000
  targets: [depth, qubits]
  steps: 10000000
  code: color_488_9
- {shots: 4000000, shard_shots: 4000000, steps: 30000000, code: surface_9}
- shots: 4000000
  shard_shots: 4000000
  targets: [depth, qubits]
  steps: 8000000
  code: surface_9
- shots: 0
  faults: [0]
  seeds: [2]
  steps: 46000000
  code: golay
- shots: 0
  targets: [depth]
  faults: [0]
  steps: 10000000
  code: golay
- shots: 0
  targets: [cnots, depth]
  faults: [0]
  steps: 5000000
  code: color_488_7
- shots: 0
  targets: [cnots, depth]
  faults: [0]
  steps: 5000000
  code: color_666_7
- shots: 0
  targets: [cnots, depth]
  faults: [0]
  steps: 5000000
  code: bicycle_72
- shots: 0
  targets: [cnots, depth]
  faults: [0]
  steps: 5000000
  code: bicycle_144
- shots: 0
  methods: []
  front: true
  steps: 2000000
  code: steane
- shots: 0
  states: [zero, plus]
  methods: []
  front: true
  steps: 2000000
  code: shor
- shots: 0
  methods: []
  front: true
  steps: 2000000
  code: surface_3
- shots: 0
  states: [zero, plus]
  methods: []
  faults: [1, 2]
  front: true
  steps: 5000000
  code: carbon
- shots: 0
  methods: []
  front: true
  steps: 5000000
  code: hamming_15
- shots: 0
  states: [zero, plus]
  methods: []
  front: true
  steps: 8000000
  code: reed_muller_15
- methods: []
  front: true
  steps: 80000000
  code: color_488_5
  noise: [paper]
- shots: 0
  methods: []
  front: true
  steps: 40000000
  code: color_666_5
- shots: 0
  methods: []
  front: true
  steps: 40000000
  code: surface_5
- shots: 0
  methods: []
  faults: [2, 3]
  front: true
  steps: 35000000
  code: self_dual_20
- shots: 0
  states: [zero, plus]
  methods: []
  front: true
  steps: 30000000
  code: group_algebra_24
- shots: 0
  methods: []
  front: true
  steps: 15000000
  code: bicycle_72
- shots: 0
  methods: []
  front: true
  steps: 100000000
  code: golay
- shots: 0
  methods: []
  front: true
  steps: 60000000
  code: color_488_7
- shots: 0
  methods: []
  front: true
  steps: 40000000
  code: color_666_7
- shots: 0
  methods: []
  front: true
  steps: 40000000
  code: surface_7
- shots: 0
  methods: []
  front: true
  steps: 20000000
  code: color_488_9
- shots: 0
  methods: []
  front: true
  steps: 15000000
  code: surface_9
seed: 1
noise:
  paper:
    p: [0.0001, 0.001, 0.003]
  heavy_idling:
    p: [0.0001, 0.001, 0.003]
    idle: 0.3
  sequential:
    p: [0.0001, 0.001, 0.003]
    schedule: sequential
png: false
