# ANGIE's recipes: `snakemake recipes/NAME` builds exp/NAME/results.json and report.html.


include: "workflow/rules/common.smk"
include: "workflow/rules/artifacts.smk"
include: "workflow/rules/resources.smk"


# The image, with ANGIE installed, in which jobs run if Snakemake is given `--sdm apptainer`.
container: IMAGE


shell.prefix(SHELL_PREFIX)


wildcard_constraints:
    recipe=r"[^/]+",
    set="train|dev|test",
    shard=r"\d+",
    iteration=r"\d+",
    system=r"words|morph\d+",
    stage="1|1_nbest|2|2_tina",


include: "workflow/rules/data.smk"
include: "workflow/rules/language.smk"
include: "workflow/rules/features.smk"
include: "workflow/rules/segmentation.smk"
include: "workflow/rules/acoustics.smk"
include: "workflow/rules/alignment.smk"
include: "workflow/rules/grammar.smk"
include: "workflow/rules/fst.smk"
include: "workflow/rules/decoding.smk"
include: "workflow/rules/two_pass.smk"
include: "workflow/rules/spotting.smk"
include: "workflow/rules/scoring.smk"
include: "workflow/rules/lexicon.smk"
include: "workflow/rules/letters.smk"
include: "workflow/rules/domains.smk"


# A folder that exists needs no building, so each target is a rule with the folder's name.
for target, name in TARGETS.items():

    rule:
        name:
            target
        default_target: target == DEFAULT_TARGET
        input:
            products(name),


onsuccess:
    print_summaries()
