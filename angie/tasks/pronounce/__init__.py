"""Words, their sounds and their structure.

`g2p` pronounces words as people type them, `p2g` spells pronunciations, and `parse` gives trees.
`entries` looks a word up or else asks a letter model, and the other tasks get their pronunciations
from it. `heteronyms` adds those that the dictionary lacks, such as the past tense "reread".
The trees are the 1996 paper's section 2, and the two directions its section 3.
"""
