"""How writing is read aloud.

`tokens` turns written text into the words that were spoken, and asks `numbers` for the ways to say
numbers, money and times, and `abbreviations` for units, dates and Roman numerals. `stutters` finds
false starts, `superscripts` footnotes and powers, and `symbols` those that have no reading.
`spellings` leads from British spellings to American ones. No paper describes it.
"""
