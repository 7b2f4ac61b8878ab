CODE = "codes/{code}.txt"
DEVICE = "devices/{device}.json"
SEARCH = "store/searches/{code}/{state}-t{faults}/{target}/{method}.{settings}/seed-{seed}.json"
FRONT = SEARCH.replace("{target}", "front")
CIRCUIT = "circuits/{code}-{state}-t{faults}-{method}-{target}.stim"
ADDED = "store/added/{code}-{state}-t{faults}-{method}-{target}.{settings}.json"


rule code:
    """A code's generators, from the catalogue or from the user's files."""
    input:
        planned(CODE),
    output:
        CODE,
    localrule: True
    run:
        publish(steps, output[0])


rule device:
    """A device's sites, edges and calibration, from its name or from the user's file."""
    input:
        planned(DEVICE),
    output:
        DEVICE,
    localrule: True
    run:
        publish(steps, output[0])


rule synthesize:
    """One seed of one method, from the code."""
    input:
        planned(SEARCH),
    output:
        SEARCH,
    log:
        "logs/synthesize/{code}-{state}-t{faults}-{method}-{target}.{settings}.seed-{seed}.log",
    wildcard_constraints:
        target="cnots|depth|qubits|error|total_error",
    resources:
        runtime=minutes(SEARCH),
        mem_mb=memory(SEARCH),
    shell:
        "{JOB:q} {output} 2> {log}"


rule front:
    """One seed's front of CNOTs against depth, from the code."""
    input:
        planned(FRONT),
    output:
        FRONT,
    log:
        "logs/front/{code}-{state}-t{faults}-{method}.{settings}.seed-{seed}.log",
    resources:
        runtime=minutes(FRONT),
        mem_mb=memory(FRONT),
    shell:
        "{JOB:q} {output} 2> {log}"


def searches(wildcards):
    workflow.dag.forcefiles.add(f".work/searched/{wildcards.scope}")
    return [path for request in steps.requests_in(wildcards.scope) for path in steps.searches[request]]


checkpoint searched:
    """Which circuits there are, and so which shards, is known only once the searches have ended."""
    input:
        searches,
    output:
        touch(".work/searched/{scope}"),
    localrule: True


rule certify:
    """The best circuit of the seeds, or one from the library or from outside, with its certificate."""
    input:
        planned(CIRCUIT),
    output:
        circuit=CIRCUIT,
        certificate="certificates/{code}-{state}-t{faults}-{method}-{target}.json",
    log:
        "logs/certify/{code}-{state}-t{faults}-{method}-{target}.log",
    resources:
        runtime=minutes(CIRCUIT),
        mem_mb=memory(CIRCUIT),
    shell:
        "{JOB:q} {output.circuit} 2> {log}"


rule circuits:
    """The tables of circuits, from the certificates."""
    input:
        planned("tables/circuits.csv"),
    output:
        report("tables/circuits.csv", category="Tables"),
        report("tables/fronts.csv", category="Tables"),
        "tables/circuits.json",
    localrule: True
    run:
        publish(steps, output[0])


rule add:
    """Offer what the seeds of one request found to the library."""
    input:
        planned(ADDED),
    output:
        ADDED,
    log:
        "logs/add/{code}-{state}-t{faults}-{method}-{target}.{settings}.log",
    priority: 1
    resources:
        runtime=minutes(ADDED),
        mem_mb=memory(ADDED),
    shell:
        "{JOB:q} {output} 2> {log}"


rule additions:
    """Search and add to the library, and nothing else."""
    input:
        [step.outputs[0] for step in steps.all() if step.rule == "add"],
