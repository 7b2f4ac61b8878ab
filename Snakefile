# Codes in; certified circuits, rates, tables and figures out. See docs/workflow.md.
#
#     snakemake --cores 2 [--configfile FILE] [--config out=DIR] [FILE OR RULE]
#
# Whatever takes time goes into store/, with the hash of its settings in its path. If it exists, it is current, so its
# inputs are `ancient`. The files with fixed names are copied or put together from there, by rules that run every time.

from ftsp._pipeline.session import attach

folder, session = attach(workflow.configfiles)


workdir: folder


include: "workflow/rules/common.smk"
include: "workflow/rules/compute.smk"
include: "workflow/rules/publish.smk"


rule all:
    default_target: True
    input:
        STARTED,
        "store/SHA256SUMS",
        additions,
