# Carnegie Mellon's census database: letters, numbers and commands.
corpus: an4
iterations: 4
