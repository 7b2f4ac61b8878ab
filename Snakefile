# Codes in; certified circuits, rates, tables and figures out. See docs/workflow.md.
#
#     snakemake --cores 2 [--configfile FILE] [--config out=DIR] [FILE OR RULE]

from ftsp._pipeline.session import attach

steps = attach(workflow)


workdir: steps.folder


include: "workflow/rules/common.smk"
include: "workflow/rules/circuits.smk"
include: "workflow/rules/rates.smk"
include: "workflow/rules/reports.smk"


rule all:
    default_target: True
    input:
        rules.markup.output,
        rules.record.output,
        rules.page.output,
        rules.manifest.output,
        rules.additions.input,
