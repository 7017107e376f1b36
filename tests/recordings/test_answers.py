from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat

from bci_online.errors import RecordingError
from bci_online.recordings.answers import answers_beside, read_answers


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "1\n2\n4\n",
        "1\r\n\r\n 2 \r\n4",
        "1 2 4",
        "[1, 2, 4]",
        "1,2,4\n",
        "769\n770\n772\n",
        "   1.0000000e+00\n   2.0000000e+00\n   4.0000000e+00\n",
        "# Müller\nclass\n1,0\n2,0\n4,0\n",
        'Subject 1\n\n"trial";"Class"\n7;"1"\n8;"2"\n9;"4"\n;\n',
        ",label\n0,1\n1,2\n2,4\n",
    ],
)
def test_a_list_reads_the_same_however_it_was_saved(text, encoding, tmp_path):
    (tmp_path / "labels").write_bytes(text.encode(encoding))
    assert read_answers(tmp_path / "labels") == (1, 2, 4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1\nleft\n2", "line 2: 'left'"),
        ("0\n1", "line 1: '0'.*from 1"),
        ("1\n1.5", "line 2"),
        ("1,2\n2,1\n", "several columns"),
        ("trial,class\n1,2\n2,\n3,1", "line 3"),
        ("trial\n1\n2\n3\n4", "counts its rows"),
        ("left\nright", "no labels"),
    ],
)
def test_a_doubtful_list_is_refused(text, message, tmp_path):
    (tmp_path / "labels.csv").write_text(text, encoding="utf-8")
    with pytest.raises(RecordingError, match=message):
        read_answers(tmp_path / "labels.csv")


def test_matlab_files(tmp_path):
    path = tmp_path / "A01E.mat"
    savemat(path, {"classlabel": np.array([[2], [1]], "u1")})
    assert read_answers(path) == answers_beside(tmp_path / "A01E.gdf") == (2, 1)
    savemat(path, {"data": [1, 2]})
    assert answers_beside(tmp_path / "A01E.gdf") == ()
    with pytest.raises(RecordingError, match="classlabel"):
        read_answers(path)
    path.write_bytes(path.read_bytes()[:100])
    with pytest.raises(RecordingError, match="damaged"):
        read_answers(path)


@given(st.binary() | st.text('12 ,;\n\r"e.').map(str.encode))
def test_any_bytes_give_classes_or_a_refusal(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "any-labels"
    path.write_bytes(content)
    with suppress(RecordingError):
        assert min(read_answers(path)) >= 1
