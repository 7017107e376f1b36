"""The live service: threads, sockets and the session file around one engine."""
