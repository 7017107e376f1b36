"""Query strategies. To add one, list it in `AnyStrategy`."""

from bci_online.active.strategies.cifbem import Cifbem
from bci_online.active.strategies.diverse_margin import DiverseMargin
from bci_online.active.strategies.entropy import Entropy
from bci_online.active.strategies.margin import Margin
from bci_online.active.strategies.nacd import DiverseNacd, Nacd
from bci_online.active.strategies.nearest_plane import NearestPlane
from bci_online.active.strategies.random import Random

AnyStrategy = Margin | DiverseMargin | Entropy | Nacd | DiverseNacd | NearestPlane | Cifbem | Random
