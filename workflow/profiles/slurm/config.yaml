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

# Every profile needs these. The folder has a lock that dies with its process, files appear whole or not at all, and
# the local rules share Snakemake's process.
nolock: true
ignore-incomplete: true
keep-incomplete: true
rerun-triggers: mtime
force-use-threads: true
forcerun: start

# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition
