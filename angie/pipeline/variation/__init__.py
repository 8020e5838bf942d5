"""Builds what `align --rules` and `--assess` need, on the installed models.

The phone `classifier` learns from native readers' alignments. The `lexical_sets` come from the
British dictionaries, and the scorer of `assessment` from speechocean762's experts.
"""
