"""What goes over the wire: `messages` are published, `requests` are answered."""

VERSION = 1
DEFAULT_PUB = "tcp://127.0.0.1:5555"
DEFAULT_CONTROL = "tcp://127.0.0.1:5556"
