"""What a loaded model can do.

`model` holds the public `Model`. Each of its methods calls one package here: `align`, `pronounce`,
`spot`, `phones`, `recognize`, `transcribe` or `understand`. Each of those names its paper. None of
them imports training, or knows of recipes.
"""
