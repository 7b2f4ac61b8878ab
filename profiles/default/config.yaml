# Snakemake reads this by itself when it is started on the Snakefile. `ftsp run` has the profiles in workflow/profiles.

# Every profile needs these. The folder has a lock that dies with its process, files appear whole or not at all, and
# the local rules share Snakemake's process.
nolock: true
ignore-incomplete: true
keep-incomplete: true
rerun-triggers: mtime
force-use-threads: true
forcerun: start
