"""What goes over the wire: `messages` are published, `requests` are answered."""

VERSION = 1
