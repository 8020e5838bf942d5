$schema: https://json-schema.org/draft/2020-12/schema
description: The settings of a recipe.
type: object
additionalProperties: false
properties:
  task:
    description: "`speech` trains on a corpus; `decoding` scores the network of `model` on one, as it is; `lexicon` derives the lexicon; `letters` trains the letter models; `domains` trains TINA; `bundle` rebuilds the two bundled models."
    enum: [speech, decoding, lexicon, letters, domains, bundle]
  name:
    description: The recipe's folder under `exp/`. Null is the name of the recipe's own folder.
    type: [string, "null"]
    pattern: '^\w[\w.-]*$'
  model:
    description: The model whose rules, lexicon and letter grammar are used, as a folder or `large`. Null is the default one or, for a head, `large`.
    type: [string, "null"]
    format: path
  corpus:
    description: The corpus that `local/` prepares.
    enum: [jupiter, an4, librispeech, coffee, english, null]
  recordings:
    description: Your own corpus, in place of `corpus`.
    type: [string, "null"]
    format: path
  corpora:
    description: The folder in which public corpora are found, or to which they are downloaded.
    type: string
    format: path
  mirror:
    description: A web address to download the corpus's archives from, in place of its publisher's.
    type: [string, "null"]
  dictionary:
    description: An ARPAbet dictionary. It overrides the lexicon or, for the other tasks, replaces CMUdict.
    type: [string, "null"]
    format: path
  language_text:
    description: More sentences, one a line, for the language models and the vocabulary.
    type: [string, "null"]
    format: path
  vocabulary:
    description: "The most words in the n-grams that a model carries, or that learn from `novels`."
    type: integer
    minimum: 10
  allow_commands:
    description: "Whether to run the commands in a `wav.scp`. They can do anything that you can."
    type: boolean
  most_bad_share:
    description: "The share of utterances that may be set aside, as unreadable or as not fitting their audio, before the run fails."
    type: number
    minimum: 0
    maximum: 1
  shards:
    description: The number of jobs into which work on utterances is split.
    type: integer
    minimum: 1
  synthetic_utterances:
    description: How many training, dev and test queries jupiter synthesises.
    type: array
    items: {type: integer, minimum: 1}
    minItems: 3
    maxItems: 3
  synthetic_voices:
    description: How many voices say them.
    type: array
    items: {type: integer, minimum: 1}
    minItems: 3
    maxItems: 3
  synthetic_cities:
    description: How many cities they ask about. Other places grow in proportion.
    type: integer
    minimum: 2
    maximum: 5000
  more_noise:
    description: "How many decibels louder the noise is in jupiter's dev and test speech, or in the noisy coffee orders. It makes a harder condition."
    type: number
    minimum: 0
  sample_rate:
    description: The rate in hertz to which audio is converted.
    enum: [8000, 16000]
  low_hz:
    description: The low edge of the filterbank.
    type: number
    minimum: 0
  high_hz:
    description: Its high edge.
    type: number
    minimum: 2000
  landmark_threshold:
    description: The least spectral change that makes a landmark. Lower gives more segments.
    type: number
    minimum: 0
  judge_on_timit:
    description: Whether to compare landmarks and recognised phones with `timit-sample`, where `corpora` has it.
    type: boolean
  scorer:
    description: What fills the segment graph. `neural` learns from the Gaussians' alignments, and `pretrained` adapts `model` with a head on a pretrained encoder. Both need PyTorch.
    enum: [gaussians, neural, pretrained]
  encoder:
    description: The encoder of a new head, which then starts from the default model. Null keeps that of `model`, or of `large`.
    enum: [whisper-tiny, whisper-base, whisper-small, null]
  distorted_copies:
    description: How many distorted copies of each utterance a head learns from, besides the clean one.
    type: integer
    minimum: 0
  plentiful:
    description: Those of the corpus's `conditions` that it has so much of that a head hears each utterance once, and the default model's network less often.
    type: array
    items: {type: string}
  noise:
    description: A folder of recorded noises that a network or a head is trained against, besides made-up ones.
    type: [string, "null"]
    format: path
  rooms:
    description: A folder of rooms' impulse responses, in place of made-up ones.
    type: [string, "null"]
    format: path
  adapt:
    description: Whether to go on from the network and the phone grammar of `model`, in place of a flat start.
    type: boolean
  epochs:
    description: Passes of the network's training over the speech.
    type: number
    exclusiveMinimum: 0
  refining_epochs:
    description: "Passes of a second round, which gives the pairs of phones more weight."
    type: number
    minimum: 0
  keep_large:
    description: In a `bundle`, no head is trained. That of the installed `large` teaches the default model, and stays as it is.
    type: boolean
  pupil_epochs:
    description: In a `bundle`, passes of the default model's training, with the head as its teacher.
    type: number
    exclusiveMinimum: 0
  sequence_epochs:
    description: In a `bundle`, passes of each network's last round, on whole paths.
    type: number
    exclusiveMinimum: 0
  native_speech:
    description: In a `bundle`, those of the corpus's `conditions` that native speakers read. The phone classifier learns from them.
    type: array
    items: {type: string}
  classifier_epochs:
    description: In a `bundle`, passes of the phone classifier's training.
    type: number
    exclusiveMinimum: 0
  training_processes:
    description: How many processes share each batch when a network or a head is trained.
    type: integer
    minimum: 1
    maximum: 40
  flat_start_minutes:
    description: How much of the training speech the flat start uses.
    type: number
    exclusiveMinimum: 0
  sample_hours:
    description: "How much of it shapes the Gaussians before all of it trains them, and trains those of each `lexicon`."
    type: number
    exclusiveMinimum: 0
  iterations:
    description: How often to align, and retrain the acoustics and the grammar.
    type: integer
    minimum: 1
    maximum: 50
  mixtures:
    description: The most Gaussians for a phone or a class of boundaries.
    type: integer
    minimum: 1
  boundary_classes:
    description: The most classes into which phone pairs are tied.
    type: integer
    minimum: 1
  alignment_scale:
    description: The weight of the acoustics against the grammar in alignment.
    type: number
    exclusiveMinimum: 0
  alignment_beam:
    description: The beam of the first try at an alignment. It widens if that fails.
    type: number
    exclusiveMinimum: 0
  recognition:
    description: Whether to build graphs and decode (stages 7 and 8).
    type: boolean
  graphs:
    description: "`precomposed` is the paper's left-branching FST with its n-gram. `columns` holds every realisation, and novel morphs, and takes the n-gram on the fly, which suits a large vocabulary."
    enum: [precomposed, columns]
  word_order:
    description: The order of the word n-gram.
    type: integer
    minimum: 1
    maximum: 5
  morph_orders:
    description: The orders of the first stage's morph n-grams; each makes a system.
    type: array
    items: {type: integer, minimum: 1, maximum: 5}
    uniqueItems: true
  generated_variants:
    description: How many realisations ANGIE generates of each morph or word, besides those seen.
    type: integer
    minimum: 1
  angie_prior:
    description: >-
      How much ANGIE also says of how likely a morph or word is, beside the n-gram. The papers have 1;
      at 0 it scores only how the unit is said.
    type: number
    minimum: 0
    maximum: 1
  beam:
    description: The beam of the first or single stage. Its weights are tuned at 12, if that is narrower.
    type: number
    exclusiveMinimum: 0
  max_theories:
    description: The most theories that go on into a phone at one boundary.
    type: integer
    minimum: 1
  network_beam:
    description: How far below the best path a phone network's paths may score.
    type: number
    exclusiveMinimum: 0
  network_arcs:
    description: The most arcs in a phone network. The best path stays even if it is longer.
    type: integer
    minimum: 1
  stage_two_beam:
    description: The beam of the second stage.
    type: number
    exclusiveMinimum: 0
  stage_two_theories:
    description: The most theories that it extends from a node.
    type: integer
    minimum: 1
  tuning_utterances:
    description: The most dev utterances on which weights are tuned.
    type: integer
    minimum: 1
  acoustic_scales:
    description: The weights of the acoustics to choose from. One value fixes it.
    type: array
    items: {type: number, exclusiveMinimum: 0}
    minItems: 1
  unit_bonuses:
    description: The bonuses for each word or morph to choose from.
    type: array
    items: {type: number}
    minItems: 1
  angie_weights:
    description: The weights of word-level ANGIE in the second stage to choose from.
    type: array
    items: {type: number, minimum: 0}
    minItems: 1
  duration_weights:
    description: "The same for the duration model. With 0 alone it is not used."
    type: array
    items: {type: number, minimum: 0}
    minItems: 1
  domain:
    description: "A bundled domain or a folder. With one, and the corpus's `meanings`, understanding is scored too."
    type: [string, "null"]
    format: domain
  nbest:
    description: "How many sentences the single stage offers to TINA, and the two-pass recogniser rescores."
    type: integer
    minimum: 2
  tina_shares:
    description: "TINA's shares of the word model to choose from; the rest is the word n-gram's."
    type: array
    items: {type: number, exclusiveMinimum: 0, maximum: 1}
    minItems: 1
  lexicon:
    description: "How it spells words: `phonemic`, `single` phonetic, `multiple` with likelihoods, `unweighted`, or `angie`. Null turns it off."
    enum: [phonemic, single, multiple, unweighted, angie, null]
  other_lexicons:
    description: "Lexicons to compare it with."
    type: array
    items: {enum: [phonemic, single, multiple, unweighted, angie]}
  pronunciation_threshold:
    description: "The least probability of a realisation in a network; the likeliest always stays."
    type: number
    exclusiveMinimum: 0
    maximum: 1
  other_thresholds:
    description: "More thresholds to try, with the same acoustics and weights."
    type: array
    items: {type: number, exclusiveMinimum: 0, maximum: 1}
  lexicons_with_model:
    description: "Whether to compare the lexicons under the acoustics of `model` too, as they are."
    type: boolean
  closed_vocabulary:
    description: "If not 0, the task is closed: the shortest sentences that have this many words, under a word-pair grammar that covers them. Otherwise the word n-gram is used."
    type: integer
    minimum: 0
  word_pair_successors:
    description: "How many words may follow each word in that grammar, which is about its perplexity."
    type: integer
    minimum: 1
  filler:
    description: The word spotter's filler, from the recipe's `fillers/` or `config/fillers/`. Null turns spotting off.
    type: [string, "null"]
  other_fillers:
    description: Fillers to compare it with.
    type: array
    items: {type: string}
  other_keywords:
    description: "More groups of keywords to try it on: `short`, `confusable`, `unknown` or `phrases`."
    type: array
    items: {enum: [short, confusable, unknown, phrases]}
  filler_vocabulary:
    description: How many of the commonest words the fillers know.
    type: integer
    minimum: 10
  novels:
    description: Whether the fillers and the model's n-grams, or a `decoding` recipe's, also learn from `novels` in `corpora`.
    type: boolean
  whole_lexicon:
    description: In a `bundle`, whether the trigram also has the rest of the lexicon's words, as unigrams.
    type: boolean
  phone_test_utterances:
    description: About how many test utterances phone recognition is scored on. 0 turns it off.
    type: integer
    minimum: 0
  letter_order:
    description: The order of the tuned letter model's n-grams.
    type: integer
    minimum: 1
    maximum: 12
  g2p_network_size:
    description: The width of the letter-to-sound network's LSTMs.
    type: integer
    minimum: 3
  p2g_network_size:
    description: The same for sound-to-letter.
    type: integer
    minimum: 3
  g2p_epochs:
    description: >-
      Passes of letter-to-sound training; twice as many on fewer than 20,000 words. With 0 there is no
      network, and no need of PyTorch.
    type: integer
    minimum: 0
  p2g_epochs:
    description: The same for sound-to-letter.
    type: integer
    minimum: 0
