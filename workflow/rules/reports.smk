FIGURE = "figures/{kind}-{subject}"


localrules:
    record,
    markup,
    figure,
    png,
    page,
    paper,
    manifest,
    prune,
    release,


rule record:
    """The config without local paths, and the versions that had a part."""
    input:
        planned("experiment.yaml"),
    output:
        report("experiment.yaml", category="Settings"),
        report("versions.json", category="Settings"),
    run:
        publish(steps, output[0])


rule markup:
    """The tables as Markdown and LaTeX, and the captions of the figures."""
    input:
        planned("tables/circuits.md"),
    output:
        expand("tables/{table}.{format}", table=["circuits", "fronts", "rates"], format=["md", "tex"]),
        "figures/captions.tex",
    run:
        publish(steps, output[0])


rule figure:
    """Rates against p, or a front, from the tables."""
    input:
        planned(FIGURE + ".svg"),
    output:
        report(FIGURE + ".svg", category="Figures", subcategory="{kind}"),
        FIGURE + ".pdf",
    wildcard_constraints:
        kind="rates|overview|front",
    run:
        publish(steps, output[0])


use rule figure as png with:
    input:
        planned(FIGURE + ".png"),
    output:
        FIGURE + ".png",


rule figures:
    input:
        lambda wildcards: [name for name in planned("store/SHA256SUMS")(wildcards) if name.startswith("figures/")],


rule page:
    """One self-contained page, from the tables, circuits, certificates and figures."""
    input:
        planned("index.html"),
    output:
        report("index.html", category="Page"),
    run:
        publish(steps, output[0])


rule paper:
    """The results beside those of arXiv:2408.11894, with that paper's figures."""
    input:
        planned("paper/comparison.csv"),
    output:
        "paper/comparison.csv",
    run:
        publish(steps, output[0])


rule manifest:
    """The checksums of all published files. The files of entries that have left the config go."""
    input:
        planned("store/SHA256SUMS"),
    output:
        "store/SHA256SUMS",
    run:
        publish(steps, output[0])


rule prune:
    """Delete the stored results that this config does not use."""
    input:
        rules.manifest.output,
    run:
        steps.prune()


rule release:
    """Pack the run into release.zip. This is quick, so it is done whenever it is asked for."""
    input:
        rules.manifest.output,
    run:
        from ftsp._pipeline.releases.write import write_release_beside

        write_release_beside(steps.folder)
