shots: 200000
shard_shots: 200000
targets: [cnots, depth, qubits, error]
choose: true
codes:
- {code: steane}
- states: [zero, plus]
  code: shor
- {code: surface_3}
- states: [zero, plus]
  code: carbon
- {code: hamming_15}
- states: [zero, plus]
  code: reed_muller_15
- states: [zero, plus]
  faults: [2]
  code: carbon
- {code: color_488_5}
- targets: [cnots]
  max_depth: [7, 6]
  code: color_488_5
- {code: color_666_5}
- {code: surface_5}
- targets: [cnots]
  max_depth: [8]
  code: surface_5
- {code: self_dual_20}
- states: [zero, plus]
  code: group_algebra_24
- {code: bicycle_72}
- faults: [3]
  code: self_dual_20
- shots: 1000000
  shard_shots: 1000000
  targets: [cnots, depth, qubits]
  code: golay
- shots: 1000000
  shard_shots: 1000000
  targets: [cnots]
  max_depth: [16]
  code: golay
- shots: 10000000
  shard_shots: 10000000
  targets: [error]
  code: golay
- shots: 1000000
  shard_shots: 1000000
  targets: [cnots, depth, qubits]
  code: color_488_7
- shots: 1000000
  shard_shots: 1000000
  targets: [cnots]
  max_depth: [14]
  code: color_488_7
- shots: 10000000
  shard_shots: 10000000
  targets: [error]
  code: color_488_7
- shots: 1000000
  shard_shots: 1000000
  targets: [cnots, depth, qubits]
  code: color_666_7
- shots: 10000000
  shard_shots: 10000000
  targets: [error]
  code: color_666_7
- shots: 1000000
  shard_shots: 1000000
  targets: [cnots, depth, qubits]
  code: surface_7
- shots: 10000000
  shard_shots: 10000000
  targets: [error]
  code: surface_7
- shots: 4000000
  shard_shots: 4000000
  targets: [cnots, depth, qubits]
  code: color_488_9
- shots: 4000000
  shard_shots: 4000000
  targets: [cnots, depth, qubits]
  code: surface_9
- shots: 0
  targets: [cnots, depth]
  faults: [0]
  code: golay
- shots: 0
  targets: [cnots, depth]
  faults: [0]
  code: color_488_7
- shots: 0
  targets: [cnots, depth]
  faults: [0]
  code: color_666_7
- shots: 0
  targets: [cnots, depth]
  faults: [0]
  code: bicycle_72
- shots: 0
  targets: [cnots, depth]
  faults: [0]
  code: bicycle_144
- shots: 0
  methods: []
  front: true
  code: steane
- shots: 0
  states: [zero, plus]
  methods: []
  front: true
  code: shor
- shots: 0
  methods: []
  front: true
  code: surface_3
- shots: 0
  states: [zero, plus]
  methods: []
  faults: [1, 2]
  front: true
  code: carbon
- shots: 0
  methods: []
  front: true
  code: hamming_15
- shots: 0
  states: [zero, plus]
  methods: []
  front: true
  code: reed_muller_15
- methods: []
  front: true
  code: color_488_5
  noise: [paper]
- shots: 0
  methods: []
  front: true
  code: color_666_5
- shots: 0
  methods: []
  front: true
  code: surface_5
- shots: 0
  methods: []
  faults: [2, 3]
  front: true
  code: self_dual_20
- shots: 0
  states: [zero, plus]
  methods: []
  front: true
  code: group_algebra_24
- shots: 0
  methods: []
  front: true
  code: bicycle_72
- shots: 0
  methods: []
  front: true
  code: golay
- shots: 0
  methods: []
  front: true
  code: color_488_7
- shots: 0
  methods: []
  front: true
  code: color_666_7
- shots: 0
  methods: []
  front: true
  code: surface_7
- shots: 0
  methods: []
  front: true
  code: color_488_9
- shots: 0
  methods: []
  front: true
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
