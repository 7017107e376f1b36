"""The configuration: its schema, and reading it from YAML."""

from bci_online.config.load import load_config, parse_classes
from bci_online.config.schema import Config

__all__ = ["Config", "load_config", "parse_classes"]
