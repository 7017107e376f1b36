"""Which columns of a stream are EEG, and where they are on the head."""
