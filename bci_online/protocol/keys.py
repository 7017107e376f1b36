"""CURVE keys: one pair for the service and one for its clients, as ZeroMQ certificates."""

import warnings
from pathlib import Path
from typing import Any

import zmq
from zmq.auth.certs import create_certificates, load_certificate

from bci_online.errors import ConfigError


def make_keys(folder: Path) -> None:
    if any(folder.glob("server.key*")) or any(folder.glob("client.key*")):
        raise ConfigError(f"{folder} already holds keys; use them, or name another folder")
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        for name in ("server", "client"):
            (folder / f"{name}.key_secret").touch(mode=0o600)
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                create_certificates(folder, name)
    except OSError as error:
        raise ConfigError(f"cannot write {folder}: {error.strerror}; name another") from error


def secure_server(socket: "zmq.Socket[Any]", folder: Path) -> None:
    socket.curve_publickey, socket.curve_secretkey = _pair(folder / "server.key_secret")
    socket.curve_server = True


def secure_client(socket: "zmq.Socket[Any]", folder: Path) -> None:
    socket.curve_publickey, socket.curve_secretkey = _pair(folder / "client.key_secret")
    socket.curve_serverkey = _pair(folder / "server.key")[0]


def _pair(path: Path) -> tuple[bytes, bytes]:
    try:
        public, secret = load_certificate(path)
    except (OSError, ValueError) as error:
        raise ConfigError(f"{path} is no key; make keys with `bci-online keys FOLDER`") from error
    return public, secret or b""
