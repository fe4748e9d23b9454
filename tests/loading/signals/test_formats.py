"""Binary records, written by the libraries of their formats."""

import sys
import tracemalloc

import h5py
import nptdms
import numpy as np
import pytest
import pyuff
import rpc3
from scipy.io import savemat

from femfatigue.errors import InputError
from femfatigue.loading.rainflow import rainflow
from femfatigue.loading.signals import Counting, count_signal, sources

NEAR = np.random.default_rng(2).normal(0, 100, 600).round()
CHANNELS = {"near": NEAR, "far": NEAR / 2}


def tdms(path, channels):
    with nptdms.TdmsWriter(path) as writer:
        for part in np.array_split(np.arange(len(channels["near"])), max(3, len(channels["near"]) // 10_000)):
            properties = {"unit_string": "µm/m", "wf_increment": 0.01}
            writer.write_segment(
                [nptdms.ChannelObject("run", k, v[part], properties) for k, v in channels.items()]
            )


def rpc(path, channels, datatype=float):
    made = [rpc3.Channel(name, "µm/m", 0.01, values) for name, values in channels.items()]
    rpc3.write(str(path), made, datatype=datatype, pts_per_group=256)


def uff(path, channels, binary=0):
    for name, values in channels.items():
        keys = {
            "func_type": 1,
            "rsp_node": 1,
            "rsp_dir": 1,
            "ref_node": 1,
            "ref_dir": 1,
            "abscissa_spacing": 1,
        }
        keys |= {"abscissa_spec_data_type": 17, "ordinate_spec_data_type": 3, "orddenom_spec_data_type": 0}
        dataset = {
            "type": 58,
            "binary": binary,
            "id1": name,
            "data": values,
            "x": np.arange(len(values)) / 100,
        }
        pyuff.UFF(str(path)).write_sets(dataset | keys | {"ordinate_axis_units_lab": "um/m"}, "add")


def mat(path, channels):
    savemat(path, {"t": np.arange(600) / 100, "unit": "µm/m"} | channels)


def mat73(path, channels):
    with h5py.File(path, "w", userblock_size=512, track_order=True) as file:
        for name, values in channels.items():
            file[name] = values[None]
        file["fs"], file["unit"] = [[100.0]], np.array([[ord(letter)] for letter in "µm/m"], "u2")
        file["unit"].attrs["MATLAB_class"] = np.bytes_("char")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


WRITERS = {
    "a.tdms": tdms,
    "a.RSP": rpc,
    "a.uff": uff,
    "b.uff": lambda *a: uff(*a, 1),
    "5.mat": mat,
    "73.mat": mat73,
}


@pytest.fixture(params=WRITERS)
def record(request, tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "BLOCK", 170)
    WRITERS[request.param](tmp_path / request.param, CHANNELS)
    return tmp_path / request.param


def test_channels_units_and_rate_are_read(record, capfd):
    for channel, (name, values) in zip(count_signal(record, "*"), CHANNELS.items(), strict=True):
        assert (channel.column, channel.samples, channel.sample_rate_hz, channel.warnings) == (
            name,
            600,
            100,
            (),
        )
        assert channel.spectrum == rainflow(values * channel.stress_per_unit).spectrum()
        assert channel.stress_per_unit == pytest.approx(0.21)
    (hot_spot,) = count_signal(record, counting=Counting(gauges=["near", "far"]))
    assert hot_spot.spectrum.max_range == pytest.approx(0.21 * (1.67 - 0.67 / 2) * np.ptp(NEAR))
    with pytest.raises(InputError, match="holds the channels near, far"):
        count_signal(record)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("kept", [0, 0.02, 0.4, 0.68, 0.9, 0.99])
def test_a_cut_file_is_refused(record, kept):
    data = record.read_bytes()
    record.write_bytes(data[: int(kept * len(data))])
    with pytest.raises(InputError, match="cut off"):
        count_signal(record, "*")


def test_whole_numbers_of_rpc_are_scaled_as_the_library_does(tmp_path):
    rpc(tmp_path / "a.rsp", CHANNELS, int)
    ranges = [0.21 * np.ptp(channel.data) for channel in rpc3.read(str(tmp_path / "a.rsp"))[0]]
    assert [c.spectrum.max_range for c in count_signal(tmp_path / "a.rsp", "*")] == pytest.approx(ranges)


def test_matrices_and_structures_of_matlab(tmp_path):
    data = np.column_stack([np.arange(600) / 100, NEAR])
    savemat(tmp_path / "a.mat", {"data": data, "run": {"SG": NEAR / 2, "unit": "ksi"}, "note": "pier 2"})
    found = [(c.column, c.sample_unit) for c in count_signal(tmp_path / "a.mat", "*")]
    assert found == [("data.2", "MPa"), ("run.SG", "ksi")]


def test_a_gap_is_refused_with_its_sample_or_left_out(tmp_path):
    savemat(tmp_path / "a.mat", {"SG": np.insert(NEAR, 7, np.nan)})
    with pytest.raises(InputError, match="sample 8, column 'SG'"):
        count_signal(tmp_path / "a.mat")
    assert (
        count_signal(tmp_path / "a.mat", None, Counting(missing="nan"))[0].spectrum
        == rainflow(NEAR).spectrum()
    )


def test_without_the_extra_the_message_gives_the_command(tmp_path, monkeypatch):
    tdms(tmp_path / "a.tdms", CHANNELS)
    monkeypatch.delitem(sys.modules, "femfatigue.loading.signals.formats.tdms", raising=False)
    monkeypatch.setitem(sys.modules, "nptdms", None)
    monkeypatch.setattr("femfatigue.plugins._LOADED", {})
    with pytest.raises(InputError, match=r'nptdms; run pip install "\.\[signals\]"'):
        count_signal(tmp_path / "a.tdms")


@pytest.mark.parametrize("name", ["a.tdms", "a.RSP", "73.mat"])
def test_memory_does_not_grow_with_gauges_and_filter(tmp_path, monkeypatch, name):
    monkeypatch.setattr(sources, "BLOCK", 4000)
    monkeypatch.setattr("femfatigue.loading.signals.formats.mat.BLOCK", 4000)
    rainflow(np.zeros(10**5))  # the compiler's memory is not the count's
    peaks, counting = [], Counting(gauges=["near", "far"], low_pass_hz=10)
    for size in (1000, 20_000, 120_000):  # the first loads the modules
        values = 100 * np.sin(np.arange(size) / 20)
        WRITERS[name](tmp_path / f"{size}{name}", {"near": values, "far": values / 2})
        tracemalloc.start()
        assert (
            count_signal(tmp_path / f"{size}{name}", None, counting, keep="spectrum", bin_width=1)[0].samples
            == size
        )
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]
