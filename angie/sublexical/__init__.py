"""The grammar of word structure: rules, columns, probabilities, parser and lexicon."""
