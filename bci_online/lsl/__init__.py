"""Lab Streaming Layer: finding streams, reading them and offering our own."""
