language: en
intents:
  HassTurnOn:
    data:
      - sentences: ["<start> [the] {name}"]
        requires_context: {domain: light}
  HassLightSet:
    data:
      - sentences: ["dim [the] {name} to {1..100:brightness} percent"]
expansion_rules:
  start: "(turn|switch) on"
skip_words: [please]
