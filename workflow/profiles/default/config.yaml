# One computer. `ftsp run --cores N` uses fewer cores.
cores: all
scheduler: greedy
keep-going: true
show-failed-logs: true
quiet: [host]

# Every profile needs these. The folder has a lock that dies with its process, files appear whole or not at all, and
# the local rules share Snakemake's process.
nolock: true
ignore-incomplete: true
keep-incomplete: true
rerun-triggers: mtime
force-use-threads: true
forcerun: start
