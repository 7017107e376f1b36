"""The settings of a motor-imagery decoder, with the defaults."""

from pydantic import Field

from bci_online.classifiers import AnyClassifier
from bci_online.classifiers.lda import Lda
from bci_online.dsp.filters import SignalSettings
from bci_online.features import AnyFeatures
from bci_online.features.csp import Csp
from bci_online.settings import Settings

DEFAULT_SIGNAL = SignalSettings(bands=((8, 30),), window=(0.5, 3.5))


class DecoderSettings(Settings):
    """These keys stand at the top level of a configuration."""

    signal: SignalSettings = DEFAULT_SIGNAL
    features: AnyFeatures = Field(Csp(), discriminator="name")
    classifier: AnyClassifier = Field(Lda(), discriminator="name")
    align: bool = False
    """Follow drift by re-centring covariances, without labels."""
    anatomy: bool = False
    """Start from what the channel names say about the motor cortex."""
