# Trains and scores the weather and flights domains on queries that people wrote or said.
task: domains
