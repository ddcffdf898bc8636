import gzip
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import msana_py
from tests.msana_py.builders import heard, spectrum_text

MZ = [100.0, 100.5, 101.0]
MS = [[1, 2.5, 3], [4, -5, 6e20], [7, 8, 9]]
TYPES = ["esquire", "fticr"]
FORMS = {
    "plain": str.encode,
    "gzip": lambda text: gzip.compress(text.encode()),
    "gzip in parts": lambda text: b"".join(gzip.compress(c.encode()) for c in text.partition("\n")),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be": lambda text: text.encode("utf-16-be"),
    "cp1252": lambda text: text.replace("ESI", "µSI").encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no last line end": lambda text: text.strip().encode(),
    "empty rows and columns": lambda text: ("\n" + text.replace("\n", ",,\n") + ",,,\n").encode(),
    "spaces": lambda text: text.replace(",", " , ").encode(),
    "tabs": lambda text: text.replace(",", "\t").encode(),
    "french": lambda text: ("sep=;\n" + text.replace(",", ";").replace(".", ",")).encode(),
}
LOG = "1\t0.5\t-1800\t-1.25\n2\t1.0\t-1800\t-1.5\n"


def saved(content, name="s.ascii"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def damaged(text):
    """A strategy: `text` with up to three stretches replaced."""
    junk = st.one_of(
        st.binary(max_size=3), st.text('0-.e,; \t\n/"#:[&*!', max_size=4).map(str.encode)
    )

    def apply(edits):
        content = bytearray(text.encode())
        for place, length, replacement in edits:
            content[place : place + length] = replacement
        return bytes(content)

    edit = st.tuples(st.integers(0, len(text)), st.sampled_from([0, 1, 2, 999]), junk)
    return st.lists(edit, min_size=1, max_size=3).map(apply)


@pytest.mark.parametrize("ms_type", TYPES)
@pytest.mark.parametrize("form", FORMS)
def test_every_saved_form_gives_the_same_spectrum(ms_type, form):
    found = msana_py.getMS(saved(FORMS[form](spectrum_text(MS, MZ, ms_type))), ms_type)
    assert {name: values.tolist() for name, values in found.items()} == {
        "mz": MZ,
        "time": [0.01, 0.02, 0.03],
        "MS": MS,
    }


@pytest.mark.parametrize("ms_type", TYPES)
def test_lines_longer_than_a_piece(ms_type):
    MS = np.random.default_rng(1).random((2, 60_000))
    name = saved(spectrum_text(MS, 100 + np.arange(60_000) / 16, ms_type))
    assert (msana_py.getMS(name, ms_type)["MS"] == MS).all()


@pytest.mark.parametrize("ms_type", TYPES)
@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[: text.rindex(",")], "line 3 has 2 channels, but states 3"),
        (lambda text: text[: text.rindex("ESI")], "line 3 is cut off"),
        (lambda text: text.replace("6e+20", "6,7"), "line 2 has 4 channels"),
        (lambda text: text.replace("-5.0", "NA"), "line 2: field 10 should hold"),
        (lambda text: text.replace("-5.0", ""), "line 2: field 10 should hold"),
        (lambda text: text.replace("-5.0", "5-5"), "line 2: field 10 should hold"),
        (lambda text: text.replace("-5.0", "1e999"), "line 2: field 10 should hold"),
        (lambda text: text.replace("0.02000", "x"), "line 2 should start with the time"),
        (lambda text: "\n", "is empty"),
        (lambda text: gzip.compress(text.encode())[:-20], "damaged or cut-off archive"),
    ],
)
def test_damage_is_refused_with_file_and_line(ms_type, damage, message):
    with pytest.raises(ValueError, match=rf"s\.ascii.*{message}"):
        msana_py.getMS(saved(damage(spectrum_text(MS, MZ, ms_type))), ms_type)


@pytest.mark.parametrize("ms_type", TYPES)
def test_a_scan_of_another_length_is_refused(ms_type):
    text = spectrum_text(MS, MZ, ms_type) + spectrum_text([[1, 2]], MZ[:2], ms_type)
    with pytest.raises(ValueError, match="line 4 has 2 channels, but the first scan has 3"):
        msana_py.getMS(saved(text), ms_type)


@pytest.mark.parametrize(("real", "stated"), [TYPES, TYPES[::-1]])
def test_the_wrong_instrument_is_named(real, stated):
    with pytest.raises(ValueError, match=f"Set ms_type to '{real}'"):
        msana_py.getMS(saved(spectrum_text(MS, MZ, real)), stated)


@pytest.mark.parametrize(("ms_type", "first"), [("esquire", 100), ("fticr", 200)])
def test_a_moved_axis_warns_and_r_decides(ms_type, first):
    text = spectrum_text(MS, MZ, ms_type) + spectrum_text(MS, [200, 200.5, 201], ms_type)
    with pytest.warns(UserWarning, match="line 4 has other m/z"):
        assert msana_py.getMS(saved(text), ms_type)["mz"][0] == first


@pytest.mark.parametrize("place", [0, 40_000, 59_999])
def test_one_moved_channel_in_a_long_line_is_seen(place):
    MS, mz = np.random.default_rng(1).random((3, 60_000)), 100 + np.arange(60_000) / 16
    moved = mz + (np.arange(60_000) == place) * 1e-5
    name = saved(spectrum_text(MS[:2], mz, "fticr") + spectrum_text(MS[2:], moved, "fticr"))
    with pytest.warns(UserWarning, match="line 3 has other m/z"):
        found = msana_py.getMS(name, "fticr")
    assert np.abs(found["mz"] - moved).max() < 1e-9
    assert (found["MS"] == MS).all()


def test_the_unpacked_size_is_limited(monkeypatch):
    monkeypatch.setenv("ASSAYPORT_MAX_SPECTRUM_BYTES", "10000")
    with pytest.raises(ValueError, match="ASSAYPORT_MAX_SPECTRUM_BYTES"):
        msana_py.getMS(saved(gzip.compress(spectrum_text(MS, MZ).encode() * 1000)))


@pytest.mark.parametrize("ms_type", TYPES)
@given(st.data())
def test_a_damaged_spectrum_gives_a_matrix_or_a_refusal(ms_type, data):
    name = saved(data.draw(damaged(spectrum_text(MS, MZ, ms_type))))
    try:
        with heard():
            found = msana_py.getMS(name, ms_type)
    except ValueError as error:
        assert name in str(error)
    else:
        assert found["MS"].shape == (found["time"].size, found["mz"].size)
        assert np.isfinite(found["MS"]).all()
        if ms_type == "fticr":
            with heard(), suppress(ValueError):
                msana_py.compressMS(name, "copy", compMode="targets")
                assert (msana_py.getMS("copy", ms_type)["MS"] == found["MS"]).all()


@pytest.mark.parametrize(
    "form", sorted(set(FORMS) - {"french", "spaces", "empty rows and columns"})
)
def test_every_saved_form_gives_the_same_log(form):
    assert msana_py.readDMSFile(saved(FORMS[form](LOG))).tolist() == [-1.25, -1.5]


def test_a_log_with_a_title_comments_and_decimal_commas():
    with pytest.warns(UserWarning, match="1 line"):
        voltages = msana_py.readDMSFile(saved("Run 7\n# remark\n\n" + LOG.replace(".", ",")))
    assert voltages.tolist() == [-1.25, -1.5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LOG + "3\t1.5", "line 3: column 4"),
        (LOG.replace("-1.25", "NA"), "line 1: column 4"),
        (LOG + "3\t1\t1\t1\t1\n", "line 3 has 5 columns"),
        ("", "no DMS log"),
    ],
)
def test_a_damaged_log_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        msana_py.readDMSFile(saved(text))


CONTROL = (
    "userTag: 1e5\ntaskTable: t.csv\ntgTable: g.csv\ndmz: 1.0\nfallback: no\nbaseline_cor: ~\n"
)


def test_control_variables_are_typed_by_their_names():
    assert msana_py.readCtrlParams(saved(CONTROL)) == {
        "userTag": "1e5",
        "taskTable": "t.csv",
        "tgTable": "g.csv",
        "fallback": False,
        "peakSpecs": {"dmz": 1.0, "baseline_cor": None},
    }
    with pytest.raises(ValueError, match="Did you mean 'fallback'"):
        msana_py.readCtrlParams(saved(CONTROL + "falback: yes"))
    with pytest.raises(ValueError, match="dCV must be a number"):
        msana_py.readCtrlParams(saved(CONTROL + "dCV: !!python/object/apply:float [1]"))


@pytest.mark.parametrize(
    ("reader", "text"), [(msana_py.readDMSFile, LOG), (msana_py.readCtrlParams, CONTROL)]
)
@given(st.data())
def test_other_damaged_files_give_a_result_or_a_refusal(reader, text, data):
    name = saved(data.draw(damaged(text)))
    try:
        with heard():
            assert len(reader(name))
    except ValueError as error:
        assert name in str(error)


def peak_megabytes(statement):
    code = f"import msana_py; {statement}; print(open('/proc/self/status').read())"
    status = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout
    return int(re.search(rb"VmHWM:\s*(\d+)", status)[1]) / 1000


@pytest.mark.slow
def test_memory_is_the_matrix_for_reading_and_flat_for_compression():
    channels, scans = 2_000_000, 12
    pairs = ",".join(f"{70 + n * 9e-5:.5f} 12345" for n in range(channels))
    with Path("big").open("w") as file:
        for _ in range(scans):
            file.write(f"1,+,ESI,ms1,-,profile,70-250,{channels},{pairs}\n")
    assert Path("big").stat().st_size > 300e6
    assert peak_megabytes("msana_py.getMS('big', 'fticr')") < 8e-6 * channels * scans + 300
    assert peak_megabytes("msana_py.compressMS('big', 'small', corrected=True)") < 300
    assert msana_py.getMS("small", "fticr")["MS"].shape == (scans, 90_000)
    Path("big").unlink()
