"""What surrounds the stages.

`recipes` finds recipes and reads their settings, and `experiments` gives each its folder under
exp/. A `job` is one of them with a rule's wildcards, and `facts` are what follows from the two.
With these a rule states its files (`patterns`), its stage's flags (`arguments`) and what it asks of
a cluster (`resources`).

`launch` starts Snakemake for `angie run`, `locks` clears up after a killed run, `progress` and
`summary` write to the terminal, and `validate` checks a recipe's inputs beforehand.

Snakemake imports most of this on every start, so it must import no stage, nor Numba.
"""
