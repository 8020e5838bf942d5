lists:
  name:
    values:
      - {in: "kitchen light[s]", out: Kitchen Light, context: {domain: light}}
      - {in: blind, out: Bedroom Blind, context: {domain: cover}}
