import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from emgvoice.drivers.lsl import connection, discovery
from emgvoice.drivers.lsl.broadcast import broadcasting
from emgvoice.drivers.lsl.connection import Connection
from emgvoice.drivers.lsl.freshness import Freshness
from emgvoice.drivers.lsl.inlet import Inlet
from emgvoice.drivers.lsl.outlet import Outlet
from emgvoice.drivers.streams.description import Description
from emgvoice.drivers.streams.player import Player
from emgvoice.drivers.system.libraries import pylsl
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.signals import Layout, Signal
from support.signals import until

LAYOUT = Layout("ramp", ("chin", "cheek"), 500.0, "mV", simulated=True)
RAMP = Signal(LAYOUT, np.repeat(np.arange(30_000.0)[:, None], 2, axis=1) / 1000)


def bare_outlet(name, rate_hz=500, kind="float32"):
    return pylsl().StreamOutlet(pylsl().StreamInfo(name, "EEG", 6, rate_hz, kind, name))


def read_some(inlet):
    chunks = []
    until(lambda: chunks.append(inlet.read(5, 0.05)) or len(chunks[-1].samples))
    return chunks


def test_a_stream_carries_labels_microvolts_and_every_sample(name):
    with broadcasting(Player(RAMP), f"{name}'s"):
        inlet = Inlet(f"{name}'s")
        samples = np.concatenate([read_some(inlet)[-1].samples for _ in range(10)])
    assert inlet.layout == Layout(f"lsl:{name}'s", ("chin", "cheek"), 500, "uV", simulated=True)
    np.testing.assert_allclose(samples[:, 0], np.arange(len(samples)), atol=1e-3)


@pytest.mark.field_report("F1")
def test_no_such_stream_lists_those_there_are(name):
    with broadcasting(Player(RAMP), name), pytest.raises(EmgvoiceError) as raised:
        Inlet(f"not {name}", patience_s=0.1)
    assert f"'{name}'" in str(raised.value)
    assert "firewall" in str(raised.value)


@pytest.mark.field_report("F1")
def test_the_search_can_be_cancelled(name):
    cancel = threading.Event()
    cancel.set()
    with pytest.raises(EmgvoiceError, match="cancelled"):
        Inlet(name, cancel=cancel, patience_s=1e9)


@pytest.mark.field_report("F1")
def test_a_marker_stream_is_not_taken_for_a_signal(name):
    _outlet = bare_outlet(name, 0, "string")
    with pytest.raises(EmgvoiceError, match="text or events"):
        Inlet(name)


def test_namesakes_are_not_chosen_between(name):
    _outlets = bare_outlet(name), bare_outlet(name)
    with pytest.raises(EmgvoiceError, match="2 streams are named"):
        Inlet(name)


@pytest.mark.field_report("F2")
def test_the_older_of_two_outlets_is_found(name):
    _outlets = bare_outlet(name), bare_outlet(f"newer {name}")
    assert Inlet(name).layout.channels == Inlet(f"newer {name}").layout.channels == 6


@pytest.mark.field_report("F2")
def test_two_outlets_are_found_with_no_network():
    script = "from emgvoice.app.diagnostics.doctor import CHECKS; print(CHECKS['LSL']())"
    alone = ["unshare", "-rn", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]
    if subprocess.run(["sh", "-c", '"$@"', "sh", *alone, "true"], capture_output=True).returncode:
        alone = []  # no namespaces here; discovery is still confined to loopback
    done = subprocess.run([*alone, sys.executable, "-c", script], capture_output=True, text=True)
    assert "liblsl" in done.stdout, done.stderr


def test_a_missing_lsl_configuration_is_refused_rather_than_searching_the_network(tmp_path):
    command = [sys.executable, "-c", "from emgvoice.drivers.system.libraries import pylsl; pylsl()"]
    environment = os.environ | {"LSLAPICFG": str(tmp_path / "gone.cfg")}
    assert b"not a file" in subprocess.run(command, env=environment, capture_output=True).stderr


@pytest.mark.field_report("F4")
def test_a_stalled_reader_gets_the_newest_samples_and_a_count_of_the_rest(name):
    with broadcasting(Player(RAMP), name):
        inlet = Inlet(name)
        last = read_some(inlet)[-1].samples[-1, 0]
        time.sleep(2.5)
        chunks = read_some(inlet)
    dropped = sum(chunk.dropped for chunk in chunks)
    assert dropped > 1100
    assert chunks[-1].samples[0, 0] == pytest.approx(last + dropped + 1)


def test_an_outlet_that_closes_in_full_flow_first_hands_over_all_that_it_has(name):
    """One that goes at once loses samples, and can crash liblsl."""
    outlet = Outlet(Description.of(name, LAYOUT))
    listener = Connection(discovery.find(name, threading.Event()), 99)
    listener.open()
    with ThreadPoolExecutor(1) as pool:
        heard = pool.submit(listener.pull, 30, 30_000, 30_000)
        outlet.push(RAMP.samples, np.arange(1.0, 30_001))
        outlet.close()
    assert len(heard.result()[1]) == 30_000


@pytest.mark.field_report("F4")
def test_a_stream_that_falls_silent_after_a_stall_is_connected_anew(name, monkeypatch):
    """TCP itself may not try again for a minute."""
    monkeypatch.setattr(connection, "_STALL_S", 0.2)
    _outlet = bare_outlet(name)
    live, lossless = (
        Connection(discovery.find(name, threading.Event()), 9, live=live) for live in (True, False)
    )

    def pull():
        return [each.pull(0.01, 1, 9) for each in (lossless, live)]

    pull()
    time.sleep(0.3)
    until(lambda: pull() and live.openings == 2)
    assert lossless.openings == 1


@pytest.mark.parametrize(
    ("old", "new", "followed"),
    [
        ("amplifier 1", "amplifier 1", True),
        ("-4512309871234098712", "881230498712309487", True),
        ("amplifier 1", "amplifier 2", False),
        ("", "amplifier 2", False),
    ],
)
def test_only_the_same_sender_is_followed(name, caplog, old, new, followed):
    about = Description.of(name, LAYOUT)
    outlet = Outlet(replace(about, source_id=old))
    listener = Connection(discovery.find(name, threading.Event()), 9)
    listener.open()
    outlet.close()
    _namesake = Outlet(replace(about, source_id=new))
    until(lambda: listener.pull(0.01, 1, 9) and (listener.openings == 2 or caplog.text))
    assert (listener.openings == 2, "not followed" in caplog.text) == (followed, not followed)


@pytest.mark.field_report("F5")
def test_unnamed_channels_are_numbered(name):
    _outlet = bare_outlet(name, kind="int16")
    layout = Inlet(name).layout
    assert (layout.labels[::5], layout.unit) == (("EMG1", "EMG6"), None)
    assert Inlet(name, "mV").layout.unit == "mV"


def test_a_sender_that_returns_changed_is_refused(name):
    outlet = Outlet(Description.of(name, LAYOUT))
    inlet = Inlet(name)
    inlet.read(1, 0.01)
    outlet.close()
    _changed = Outlet(Description.of(name, replace(LAYOUT, rate_hz=250.0)))
    with pytest.raises(EmgvoiceError, match="came back with other channels"):
        read_some(inlet)


def deliver(freshness, start_s, stop_s, every_s, clock=lambda t: t):
    """Samples dropped from a 500 Hz stream that is polled every 10 ms."""
    dropped, sent = 0, start_s
    for now in np.arange(start_s, stop_s, 0.01):
        due = now - sent >= every_s
        dropped += freshness.stale(clock(np.arange(sent, now if due else sent, 0.002)), now)
        sent = now if due else sent
    return dropped


@pytest.mark.parametrize("every_s", [0.01, 0.5])
@pytest.mark.parametrize("clock", [lambda t: t + 1e6, lambda t: t * 0.9988, lambda t: t * 1.0012])
@pytest.mark.field_report("F6")
def test_bursts_and_other_clocks_are_not_stale(every_s, clock):
    assert deliver(Freshness(), 0, 600, every_s, clock) == 0


@pytest.mark.field_report("F4")
def test_a_backlog_that_trickles_in_after_a_suspension_is_all_dropped():
    freshness = Freshness()
    deliver(freshness, 0, 1, 0.01)
    stamps = np.array_split(np.arange(1, 6, 0.002), 50)
    dropped = sum(freshness.stale(part, 6 + i * 1e-4) for i, part in enumerate(stamps))
    assert 2480 < dropped < 2500


def test_a_clock_that_is_reset_costs_a_moment_not_the_stream():
    freshness = Freshness()
    deliver(freshness, 0, 1, 0.01)
    assert deliver(freshness, 1, 2, 0.01, lambda t: t - 500) > 0
    assert deliver(freshness, 2, 9, 0.01, lambda t: t - 500) == 0
