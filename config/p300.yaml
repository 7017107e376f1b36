# The P300 speller. See docs/speller.md.
version: 1
paradigm: p300

signal:
  bands: [[0.5, 12]]   # Hz
  filter: butterworth
  order: 2
  window: [0, 0.7]     # seconds from each flash

classifier: lda
strategy: margin

speller:
  # grid: [ABCDEF, GHIJKL, MNOPQR, STUVWX, YZ1234, 56789_]
  early_stopping: true
  sure: 0.99           # the probability at which a letter ends early

queries:
  warmup: 5            # copied letters
  below: 0.9           # ask only about letters that ended less sure than this
  memory: 1            # and only about the letter just spelled
