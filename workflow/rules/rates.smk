SHARD = "store/shards/{code}/{state}-t{faults}/{target}/{noise}.{settings}/shard-{shard}.json"
NOISY = "noisy/{circuit}.stim"
COUNTS = "counts/{code}-{state}-t{faults}-{method}-{target}.{noise}.csv"


rule noisy:
    """A circuit from outside with its own channels, from the user's file."""
    input:
        planned(NOISY),
    output:
        NOISY,
    localrule: True
    run:
        publish(steps, output[0])


rule sample:
    """One shard of counts at every p, from a circuit and its code."""
    input:
        planned(SHARD),
    output:
        SHARD,
    log:
        "logs/sample/{code}-{state}-t{faults}-{target}.{noise}.{settings}.shard-{shard}.log",
    resources:
        runtime=minutes(SHARD),
        mem_mb=memory(SHARD),
    shell:
        "{JOB:q} {output} 2> {log}"


rule counts:
    """The shards of one circuit under one noise model, as a file for sinter."""
    input:
        planned(COUNTS),
    output:
        COUNTS,
    localrule: True
    run:
        publish(steps, output[0])


rule rates:
    """The table of rates, from the counts."""
    input:
        planned("tables/rates.csv"),
    output:
        report("tables/rates.csv", category="Tables"),
        "tables/rates.json",
    localrule: True
    run:
        publish(steps, output[0])
