import mne
import numpy as np
import pytest

import bitband as bb
from bitband.readers import RecordingError, open_recording

DATA = np.random.default_rng(0).normal(0, 20, (3, 2000))


@pytest.mark.parametrize(
    "array", [DATA, DATA.T, np.asfortranarray(DATA), DATA.astype(">f4"), DATA.astype(np.int16)]
)
def test_npy_in_any_layout(load, tmp_path, array):
    np.save(tmp_path / "test.npy", array)
    recording, values = load(tmp_path / "test.npy", fs=100)
    np.testing.assert_array_equal(values["ch2"], DATA[1].astype(array.dtype))
    assert recording.channels[0].stored_bits == (16 if array.dtype == np.int16 else None)
    assert (
        bb.analyze(tmp_path / "test.npy", fs=100).bits_needed
        == bb.analyze(DATA, fs=100).bits_needed
    )


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (DATA, "give it with --fs"),
        (DATA + 1j, "real numbers"),
        (DATA[None], "one or two dimensions"),
        (np.empty(0), "empty"),
        (np.array([{}, {}]), "not a readable .npy"),
    ],
)
def test_npy_refusals(tmp_path, array, message):
    np.save(tmp_path / "test.npy", array)
    with pytest.raises(RecordingError, match=message):
        open_recording(tmp_path / "test.npy")


@pytest.mark.parametrize("length", [10**12, 10**30])
def test_npy_with_an_absurd_shape(tmp_path, length):
    with (tmp_path / "test.npy").open("wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (length,)}
        np.lib.format.write_array_header_1_0(file, header)
    with pytest.raises(RecordingError, match="claims more samples than the file holds"):
        open_recording(tmp_path / "test.npy", fs=1)


def test_masked_samples_are_missing(load):
    _, values = load(np.ma.masked_greater([1, 9, 2], 5), fs=1)
    np.testing.assert_array_equal(values["ch1"], [1, np.nan, 2])


@pytest.fixture
def raw():
    info = mne.create_info(["Cz", "Pz", "codes"], 200, ["eeg", "eeg", "stim"])
    return mne.io.RawArray(DATA * 1e-6, info, first_samp=400, verbose="error")


@pytest.mark.parametrize("name", ["test_raw.fif", "test_raw.fif.gz", "TEST.FIF", "test.set"])
def test_files_through_mne(load, tmp_path, raw, name, capsys):
    if name.endswith(".set"):
        raw.pick("eeg").export(tmp_path / name, verbose="error")
    else:
        raw.save(tmp_path / name.lower(), verbose="error")
        (tmp_path / name.lower()).rename(tmp_path / name)
    recording, values = load(tmp_path / name)
    assert [(c.name, c.unit, c.fs) for c in recording.channels] == [
        ("Cz", "uV", 200),
        ("Pz", "uV", 200),
    ]
    np.testing.assert_allclose(values["Pz"], DATA[1], rtol=1e-6)
    assert capsys.readouterr().out == ""


def test_brainvision(load, tmp_path):
    codes = DATA[:2].T.astype("<i2")
    (tmp_path / "test.eeg").write_bytes(codes.tobytes())
    (tmp_path / "test.vhdr").write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile=test.eeg\n"
        "DataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels=2\n"
        "SamplingInterval=2000\n[Binary Infos]\nBinaryFormat=INT_16\n"
        "[Channel Infos]\nCh1=Cz,,0.5\nCh2=Pz,,0.5\n"
    )
    np.testing.assert_allclose(load(tmp_path / "test.vhdr")[1]["Pz"], codes[:, 1] / 2)
    channel = bb.analyze(tmp_path / "test.vhdr")["Cz"]
    assert (channel.fs, channel.stored_bits, channel.stored_step) == (500, 16, 0.5)
    with pytest.raises(RecordingError, match=r"give the \.vhdr"):
        open_recording(tmp_path / "test.eeg")
    (tmp_path / "test.eeg").unlink()
    with pytest.raises(RecordingError, match=r"test\.eeg"):
        open_recording(tmp_path / "test.vhdr")


def test_raw_annotations_mark_gaps(load, gaps, raw):
    raw.set_annotations(mne.Annotations([2, 5, 7], [1, 0, 1], ["BAD_move", "boundary", "task"]))
    recording, values = load(raw)
    np.testing.assert_array_equal(np.flatnonzero(np.isnan(values["Cz"])), np.arange(400, 600))
    assert list(gaps(recording)) == [1000]
    assert [(s.name, s.reason) for s in recording.skipped] == [("codes", "trigger channel")]
    np.testing.assert_array_equal(raw.get_data(), DATA * 1e-6)


@pytest.mark.parametrize(
    "suffix", [".fif", ".set", ".vhdr", ".gdf", ".cnt", ".npy", ".csv", ".xyz"]
)
def test_noise_under_any_name_gets_one_line(tmp_path, suffix):
    path = tmp_path / f"test{suffix}"
    path.write_bytes(np.random.default_rng(0).bytes(5000))
    with pytest.raises(RecordingError, match=r"^it is (not|neither) [^\n]+$"):
        open_recording(path)


def test_public_brainvision(formats):
    result = bb.analyze(formats / "brainvision/test.vhdr")
    assert [(c.fs, c.n_samples) for c in result.channels] == [(1000, 7900)] * 32
