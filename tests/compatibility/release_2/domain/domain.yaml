format: angie-domain 1
include: [numbers, dates, times]
intents: {SWITCH: switch, DIM: dim, WARM: warm, DELAY: delay}
slots: [ROOM, STATE, LEVEL, CHANGE, SCENE, DURATION, CLOCK_TIME, DATE]
skip_anywhere: true
