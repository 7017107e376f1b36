import json
from contextlib import suppress

from hypothesis import given
from hypothesis import strategies as st

from bci_online.errors import RequestError
from bci_online.protocol.requests import Label, Request, parse_request

VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(st.characters()), st.lists
)
OPS = st.sampled_from(["label", "mark", "trials", "signal", "state"]) | VALUES
FIELDS = dict.fromkeys(["trial", "label", "marker", "time", "last", "since"], VALUES)
OBJECTS = st.fixed_dictionaries({"op": OPS}, optional=FIELDS).map(json.dumps).map(str.encode)


@given(st.binary() | OBJECTS)
def test_any_request_is_parsed_or_refused(content):
    with suppress(RequestError):
        assert isinstance(parse_request(content), Request)


def test_numbers_may_stand_for_markers_and_unknown_fields_are_ignored():
    assert parse_request(b'{"op": "mark", "marker": 783, "v": 1}').marker == "783"
    assert parse_request(b'{"op": "label", "trial": 7, "label": null}') == Label(
        op="label", trial=7, label=None
    )
