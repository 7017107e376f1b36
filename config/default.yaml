# The default configuration.
version: 1
