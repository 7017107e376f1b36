"""A model is a list of plain numerical steps, so that any client can run it."""

from bci_online.model.model import Model
from bci_online.model.step import Step, Steps, run

__all__ = ["Model", "Step", "Steps", "run"]
