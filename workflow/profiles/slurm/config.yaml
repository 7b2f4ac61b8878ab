# A Slurm cluster with a shared file system. See docs/cluster.md.
__use_yte__: true
__definitions__:
  - from subprocess import getstatusoutput

executor: slurm
jobs: 200
scheduler: greedy
keep-going: true
show-failed-logs: true
quiet: [host]
latency-wait: 60

# Each retry doubles the memory and the run time. A search or a shard resumes from its checkpoint.
retries: 2
slurm-requeue: true

# squeue forgets finished jobs, but sacct sees none on a cluster without an accounting database.
slurm-status-command: ?"squeue" if getstatusoutput("sacct --noheader --jobs 1")[0] else "sacct"

# Starting a job costs more than these take, so they share one, and run in turn on its one core.
cores: 1
groups:
  certify: certify
  sample: sample
group-components:
  certify: 8
  sample: 8

# Every profile needs these. The folder has a lock that dies with its process, and files appear whole or not at all.
nolock: true
ignore-incomplete: true
keep-incomplete: true
rerun-triggers: mtime

# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition
