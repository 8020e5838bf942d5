"""How good a result is.

`error_rates`, `boundaries`, `phones`, `pronunciations`, `spotting` and `understanding` each compute
one kind of figure. `report` and `plots` turn a recipe's figures into a page, and `spectrograms`
draws the small pictures of the page for checking alignments.

The measures are the papers': of letters and phones, the 1996 paper's sections 3 and 5.1; the figure
of merit, the 1997 paper's section 4; and understanding error, the two-stage paper's section 6.
"""
