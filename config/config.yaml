# The default experiment: under a minute on two cores. docs/workflow.md describes every key.
seed: 1
codes:
  - {code: steane, steps: 3e5}
  - {code: color_488_5, steps: 3e6}
  - {code: color_488_5, methods: [], front: true, choose: true}  # from the library that ships with ftsp
methods: [greedy, search]
shots: 2e5
shard_shots: 2e5
noise:
  paper: {p: [1.0e-4, 3.0e-4, 1.0e-3, 4.0e-3, 1.0e-2], idle: 0.01, schedule: parallel}
