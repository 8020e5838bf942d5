"""Clean wide-band synthetic speech, for tests of what the bundled model does with what it hears."""

import numpy as np
from jupiter_speech import Voice

RATE = 16000


class StudioVoice(Voice):
    def __init__(self):
        super().__init__("m3", 0)
        self._library.espeak_SetParameter(1, 160, 0)  # words a minute

    def say(self, text):
        speech = np.pad(self.synthesise(text, RATE), RATE // 4)
        hiss = np.random.default_rng(0).normal(0, 0.001, len(speech))
        return (0.6 * speech / np.abs(speech).max() + hiss).astype(np.float32)
