"""What the service is measured against. usage: references.py relay|mne STREAM PUB_ADDRESS"""

import json
import sys
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import zmq

RATE, WINDOW, HOP = 250, 750, 25


def relay(name: str) -> Iterator[dict]:
    """No work at all: the cost of LSL and ZMQ."""
    import pylsl

    [info] = pylsl.resolve_byprop("name", name, timeout=30)
    inlet, count = pylsl.StreamInlet(info), 0
    while True:
        _, stamps = inlet.pull_chunk(1.0, 1024, min_samples=1, as_numpy=True)
        if (count + len(stamps)) // HOP > count // HOP:
            yield {"time": stamps[-1]}
        count += len(stamps)


def mne_pipeline(trials: int) -> tuple[Any, np.ndarray, np.ndarray]:
    import mne
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
    from sklearn.pipeline import make_pipeline

    mne.set_log_level("error")
    epochs = np.random.default_rng(0).normal(size=(trials, 22, WINDOW))
    pipeline = make_pipeline(mne.decoding.CSP(8), LinearDiscriminantAnalysis("lsqr", "auto"))
    return pipeline, epochs, np.arange(trials) % 4


def mne_loop(name: str) -> Iterator[dict]:
    """The same job from MNE-LSL, MNE's CSP and scikit-learn, polling as fast as is sensible."""
    from mne_lsl.stream import StreamLSL

    pipeline, epochs, labels = mne_pipeline(40)
    pipeline.fit(epochs, labels)
    stream = StreamLSL(4, name=name).connect(acquisition_delay=0.001, timeout=30)
    stream.filter(8, 30, picks="all")
    while True:
        if stream.n_new_samples < HOP:
            time.sleep(0.0002)
            continue
        window, stamps = stream.get_data(WINDOW / RATE, picks="all")
        yield {"time": stamps[-1], "probabilities": pipeline.predict_proba(window[None]).tolist()}


if __name__ == "__main__":
    kind, stream_name, address = sys.argv[1:]
    publisher = zmq.Context().socket(zmq.PUB)
    publisher.bind(address)
    for message in {"relay": relay, "mne": mne_loop}[kind](stream_name):
        publisher.send_multipart([b"feedback", json.dumps(message).encode()])
