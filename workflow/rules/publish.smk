# The rules that run where Snakemake does. They rewrite only files that differ, and none that ftsp did not write.


localrules:
    start,
    circuits,
    rates,
    figure,
    png,
    figures,
    compare_with_paper,
    paper,
    render_page,
    page,
    manifest,
    prune,
    release,
    given_file,
    circuit_file,
    counts_file,
    figure_file,


rule start:
    """The profiles force this rule. So those that read its output run every time, whatever the clocks say."""
    output:
        touch(STARTED),


rule circuits:
    """The tables of circuits, and with them codes/, devices/, circuits/, certificates/ and corrections/."""
    input:
        STARTED,
        certificates,
    output:
        report(expand("tables/{table}.csv", table=["circuits", "fronts"]), category="Tables"),
        expand("tables/{table}.{format}", table=["circuits", "fronts"], format=["md", "tex"]),
        "tables/circuits.json",
    run:
        publisher.circuits()


rule rates:
    """The table of rates, and with it counts/."""
    input:
        "tables/circuits.csv",
        shards,
    output:
        report("tables/rates.csv", category="Tables"),
        multiext("tables/rates", ".md", ".tex", ".json"),
        report(["experiment.yaml", "versions.json"], category="Settings"),
    run:
        publisher.rates()


rule figure:
    """Rates against p, or a front."""
    input:
        ancient(TABLES),
    output:
        report("store/reports/figures/{figure}.{settings}.svg", category="Figures", labels={"figure": "{figure}"}),
        "store/reports/figures/{figure}.{settings}.pdf",
    run:
        publisher.draw(output)


use rule figure as png with:
    output:
        "store/reports/figures/{figure}.{settings}.png",


rule figures:
    """The captions, and with them the rest of figures/."""
    input:
        TABLES,
        once_rated(lambda wildcards: list(outputs.stored_figures.values())),
    output:
        "figures/captions.tex",
    run:
        publisher.figures()


rule compare_with_paper:
    """The results beside those of arXiv:2408.11894, with that paper's figures."""
    input:
        ancient(TABLES),
    output:
        "store/reports/paper.{settings}.zip",
    run:
        publisher.compare_with_paper(output[0])


rule paper:
    input:
        TABLES,
        once_rated(lambda wildcards: outputs.stored_paper),
    output:
        "paper/comparison.csv",
    run:
        publisher.paper()


rule render_page:
    """One self-contained page, from the tables, circuits, certificates and figures."""
    input:
        ancient([*TABLES, "figures/captions.tex"]),
    output:
        "store/reports/page.{settings}.html",
    run:
        publisher.render_page(output[0])


rule page:
    input:
        "figures/captions.tex",
        once_rated(lambda wildcards: outputs.stored_page),
    output:
        report("index.html", category="Page"),
    run:
        publisher.page()


rule manifest:
    """The checksums of all published files. The files of entries that have left the config go."""
    input:
        STARTED,
        "index.html",
        lambda wildcards: ["paper/comparison.csv"] if outputs.has_paper else [],
    output:
        "store/SHA256SUMS",
    run:
        publisher.manifest()


rule prune:
    """Delete the stored results that this config does not use."""
    input:
        STARTED,
        "store/SHA256SUMS",
    run:
        sweep.prune()


rule release:
    """Pack the run into release.zip. This is quick, so it is done whenever it is asked for."""
    input:
        STARTED,
        "store/SHA256SUMS",
    run:
        from ftsp._pipeline.releases.write import write_release_beside

        write_release_beside(sweep.folder)


# The rules below make one file that is asked for by its path, and nothing that it does not need.


rule given_file:
    input:
        STARTED,
    output:
        "{file,(codes|devices|noisy)/[^/]+}",
    run:
        publisher.given_file(output[0])


rule circuit_file:
    input:
        STARTED,
        once_searched(lambda file: [publisher.answer_for(file).certificate]),
    output:
        "{file,(circuits|certificates|corrections)/[^/]+}",
    run:
        publisher.circuit_file(output[0])


rule counts_file:
    input:
        STARTED,
        once_searched(lambda file: publisher.curve_for(file).shards),
    output:
        "{file,counts/[^/]+}",
    run:
        publisher.counts_file(output[0])


rule figure_file:
    input:
        TABLES,
        once_rated(lambda wildcards: publisher.stored_figure(wildcards.file)),
    output:
        "{file,figures/[^/]+[.](svg|pdf|png)}",
    run:
        publisher.figure_file(output[0])
