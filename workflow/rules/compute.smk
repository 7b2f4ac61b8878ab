# The jobs that a cluster's nodes run. Each reads a description that holds its code, its circuit and its options.


rule synthesize:
    """One seed of one method."""
    input:
        job=ancient(SETTINGS),
    output:
        "store/searches/{code}/{state}-t{faults}/{target}/{method}.{settings}/seed-{seed}.json",
    log:
        "logs/synthesize/{code}-{state}-t{faults}-{method}-{target}.{settings}.seed-{seed}.log",
    wildcard_constraints:
        target="cnots|depth|qubits|pauses|error|total_error",
    resources:
        runtime=minutes,
        mem_mb=memory,
    shell:
        "{JOB:q} {input.job} {output} 2> {log}"


rule front:
    """One seed's front of CNOTs against depth."""
    input:
        job=ancient(SETTINGS),
    output:
        "store/searches/{code}/{state}-t{faults}/front/{method}.{settings}/seed-{seed}.json",
    log:
        "logs/front/{code}-{state}-t{faults}-{method}.{settings}.seed-{seed}.log",
    resources:
        runtime=minutes,
        mem_mb=memory,
    shell:
        "{JOB:q} {input.job} {output} 2> {log}"


rule certify:
    """The certificate of the best circuit of the seeds, or of one from the library or from outside."""
    input:
        job=ancient(SETTINGS),
    output:
        "store/certificates/{code}/{state}-t{faults}/certificate.{settings}.json",
    log:
        "logs/certify/{code}-{state}-t{faults}.{settings}.log",
    resources:
        runtime=minutes,
        mem_mb=memory,
    shell:
        "{JOB:q} {input.job} {output} 2> {log}"


rule sample:
    """One shard of a circuit's counts at every p."""
    input:
        job=ancient(SETTINGS),
    output:
        "store/shards/{code}/{state}-t{faults}/{target}/{noise}.{settings}/shard-{shard}.json",
    log:
        "logs/sample/{code}-{state}-t{faults}-{target}.{noise}.{settings}.shard-{shard}.log",
    resources:
        runtime=minutes,
        mem_mb=memory,
    shell:
        "{JOB:q} {input.job} {output} 2> {log}"


rule baseline:
    """The textbook circuit's rates on a device, at every p."""
    input:
        job=ancient(SETTINGS),
    output:
        "store/baselines/baseline.{settings}.json",
    log:
        "logs/baseline/{settings}.log",
    resources:
        runtime=minutes,
        mem_mb=memory,
    shell:
        "{JOB:q} {input.job} {output} 2> {log}"


rule add:
    """Offer what the seeds of one request found to the library."""
    input:
        job=ancient(SETTINGS),
        searches=ancient(lambda wildcards: jobs.described(SETTINGS.format(**wildcards))["after"]),
    output:
        "store/added/{request}.{settings}.json",
    log:
        "logs/add/{request}.{settings}.log",
    priority: 1
    resources:
        runtime=minutes,
        mem_mb=memory,
    shell:
        "{JOB:q} {input.job} {output} 2> {log}"


rule batch:
    """Small jobs of the rules above, in one process. Each writes its own file of the store as it ends."""
    input:
        job=".work/run/batches/{batch}.json",
        searches=lambda wildcards: jobs.described(f".work/run/batches/{wildcards.batch}.json")["after"],
    output:
        touch(".work/run/batches/{batch}.done"),
    log:
        "logs/batch/{batch}.log",
    resources:
        runtime=minutes,
        mem_mb=memory,
    params:
        results=lambda wildcards, input: jobs.listing(input.job),
    message:
        "{params.results}"
    shell:
        "{JOB:q} {input.job} 2> {log}"


checkpoint searched:
    input:
        lambda wildcards: stored(sweep.searches(wildcards.scope)),
    output:
        touch(".work/run/searched/{scope}"),
    localrule: True
    run:
        publisher.wait_for(sweep.searches(wildcards.scope))


checkpoint rated:
    input:
        certificates,
        shards,
    output:
        touch(".work/run/rated"),
    localrule: True
    run:
        publisher.wait_for(sweep.certificates() + sweep.sampled())


rule additions:
    """Search and add to the library, and nothing else."""
    input:
        additions,
