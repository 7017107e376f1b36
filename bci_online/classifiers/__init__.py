"""Classifiers. To add one, list it in `AnyClassifier`."""

from bci_online.classifiers.bayes import Bayes
from bci_online.classifiers.elm import Elm
from bci_online.classifiers.lda import Lda
from bci_online.classifiers.lda_svm import LdaSvm
from bci_online.classifiers.svm import Svm

AnyClassifier = Bayes | Lda | Elm | Svm | LdaSvm
