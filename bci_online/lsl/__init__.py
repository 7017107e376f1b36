"""Lab Streaming Layer: finding streams, reading them and offering our own."""

from pathlib import Path

LOOPBACK_CONFIG = Path(__file__).with_name("loopback.cfg")
"""Point `LSLAPICFG` here, before LSL is first used, to keep all of it on this computer."""
