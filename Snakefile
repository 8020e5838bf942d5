# ANGIE's recipes: `snakemake recipes/NAME` builds exp/NAME/results.json and report.html.
# docs/recipes.md says how to read and write a rule.

from pathlib import Path

from snakemake.settings.types import DeploymentMethod

from angie.pipeline.workflow import locks
from angie.pipeline.workflow.arguments import Arguments, files, shell_prefix
from angie.pipeline.workflow.job import Recipes
from angie.pipeline.workflow.patterns import Patterns
from angie.pipeline.workflow.progress import shorten_output
from angie.pipeline.workflow.resources import Needs
from angie.pipeline.workflow.summary import print_summaries

# Two keys of --config are not settings: `container`, and `recipe`, which is a user's own folder.
IMAGE = config.pop("container", "angie.sif")
OWN_RECIPE = config.pop("recipe", None)
RECIPES = Recipes(OWN_RECIPE, overrides=config)

# The functions that rules are written with, besides `files`.
paths = Patterns(RECIPES).paths
when = Patterns(RECIPES).when
unless = Patterns(RECIPES).unless
choose = Patterns(RECIPES).choose
matching = Patterns(RECIPES).matching
contents = Patterns(RECIPES).contents
of_recipe = Patterns(RECIPES).of_recipe
options = Arguments(RECIPES).options
value = Arguments(RECIPES).value
need = Needs(RECIPES).need
recipes_for = RECIPES.with_task


# The image, with ANGIE installed, in which jobs run if Snakemake is given `--sdm apptainer`.
container: IMAGE


IN_CONTAINER = DeploymentMethod.APPTAINER in workflow.deployment_settings.deployment_method
shell.prefix(shell_prefix(IN_CONTAINER))


wildcard_constraints:
    recipe=r"[^/]+",
    set="train|dev|test",
    shard=r"\d+",
    iteration=r"\d+",
    system=r"words|unweighted|morph\d+",
    stage="1|1_nbest|2|2_tina",


include: "workflow/rules/data.smk"
include: "workflow/rules/language.smk"
include: "workflow/rules/features.smk"
include: "workflow/rules/segmentation.smk"
include: "workflow/rules/acoustics.smk"
include: "workflow/rules/pretrained.smk"
include: "workflow/rules/alignment.smk"
include: "workflow/rules/grammar.smk"
include: "workflow/rules/fst.smk"
include: "workflow/rules/decoding.smk"
include: "workflow/rules/two_pass.smk"
include: "workflow/rules/spotting.smk"
include: "workflow/rules/phones.smk"
include: "workflow/rules/scoring.smk"
include: "workflow/rules/export.smk"
include: "workflow/rules/lexicon.smk"
include: "workflow/rules/letters.smk"
include: "workflow/rules/domains.smk"
include: "workflow/rules/english.smk"
include: "workflow/rules/calibration.smk"
include: "workflow/rules/commands.smk"
include: "workflow/rules/variation.smk"


# A folder that exists needs no building, so each target is a rule with the folder's name.
for target, recipe in RECIPES.targets.items():

    rule:
        name:
            target
        default_target: target == RECIPES.default_target
        input:
            of_recipe(
                recipe,
                "exp/{recipe}/results.json",
                "exp/{recipe}/report.html",
                when("makes_model", "exp/{recipe}/model"),
            ),


# Jobs on a cluster read this file too.
if workflow.is_main_process:
    PRESENCE = locks.clear_stale(Path(".snakemake"))  # held until the run ends
    shorten_output(workflow)


onsuccess:
    print_summaries(RECIPES.targets, workflow.dag.jobs)
