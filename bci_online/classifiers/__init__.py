"""Classifiers. To add one, list it in `AnyClassifier`."""

from bci_online.classifiers.lda import Lda

AnyClassifier = Lda
