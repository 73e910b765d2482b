import socket
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emgvoice.drivers.amplifiers.quattrocento import wire
from emgvoice.drivers.amplifiers.quattrocento.driver import Driver
from emgvoice.drivers.emulators.quattrocento import Emulator
from emgvoice.drivers.streams.markers import TAKE_END, take_start
from emgvoice.drivers.streams.recording import Marker
from support.rigs import assert_played, beside, emulating, noise, pumping
from support.signals import cuts, pieces, until

START = bytes.fromhex("C9 00 00" + " 00 00 14" * 12 + " 03")
STOP = bytes.fromhex("80 00 00" + " 00 00 14" * 12 + " CB")


def frame(counter, trigger="0000"):
    """Of 96 inputs: 1, -1, -32768, zeros, and 32767 on the last. Then AUX and accessories."""
    emg = "0100 FFFF 0080" + "0000" * 92 + "FF7F"
    count = (counter % 65536).to_bytes(2, "little").hex()
    return bytes.fromhex(emg + "3412" * 16 + count + trigger + "0000 0020" + "0000" * 4)


def decoded(content, shares=()):
    decoder = wire.Decoder(wire.Setup())
    parts = pieces(np.frombuffer(content, "u1"), shares)
    runs = [run for part in parts for run in decoder.push(part.tobytes())]
    return np.concatenate([frames for frames, _ in runs]), sum(lost for _, lost in runs)


def driver_of(rig, **setup):
    return Driver("127.0.0.1", int(rig.link.address), **setup)


def test_commands_are_those_spelt_out_from_the_protocol():
    assert wire.crc8(b"123456789") == 0xA1
    assert (wire.Setup().command(go=True), wire.Setup().command(go=False)) == (START, STOP)
    assert wire.Setup(inputs=384).command(go=True) == b"\xcf" + START[1:-1] + b"\xac"
    diener = wire.Setup(inputs=192, detection="differential").command(go=True)
    assert diener == bytes.fromhex("CB 00 00" + " 00 00 15" * 12 + " C1")
    other = wire.Setup(10240, 288, "bipolar", 200, 130).command(go=True)
    assert (other[0], other[5], wire.crc8(other)) == (0b1101_1101, 0b0011_0010, 0)


def test_spelt_out_frames_become_microvolts_between_a_stop_a_start_and_a_stop():
    heard = []

    def amplifier(_):
        with server.accept()[0] as link:
            heard.append(link.recv(80, socket.MSG_WAITALL))
            link.sendall(b"".join(frame(65530 + k, "177C" if k > 9 else "0000") for k in range(12)))
            heard.append(link.recv(40, socket.MSG_WAITALL))

    with (
        socket.create_server(("127.0.0.1", 0)) as server,
        beside(amplifier),
        pumping(Driver(*server.getsockname())) as listener,
    ):
        samples, channels = listener.take(12), listener.description.channels
    assert heard == [STOP + START, STOP]
    expected = [0.508626, -0.508626, -16666.67, 0, 16666.16]
    np.testing.assert_allclose(samples[11, [0, 1, 2, 3, 95]], expected, rtol=1e-6)
    assert samples[:, 96].tolist() == [0] * 10 + [1] * 2
    assert [channels[k].label for k in (0, 31, 32, 96)] == ["IN1-1", "IN2-16", "MI1-1", "Marker"]
    assert channels[0].unit == "microvolts"


@given(cuts, st.sampled_from([1, 5]), st.integers(0, 239))
def test_frames_are_found_wherever_reads_end_and_the_stream_begins(shares, step, skipped):
    content = b"".join(frame(65500 + step * k) for k in range(30))
    frames, lost = decoded(content[skipped:], shares)
    assert (len(frames), lost) == (29 if skipped else 30, 0)
    assert frames[:, 0].tolist() == [1] * len(frames)


@given(cuts, st.integers(1, 200))
@pytest.mark.field_report("F10")
def test_one_damaged_and_three_missing_frames_are_four_lost(shares, cut):
    frames = [frame(k) for k in range(60)]
    frames[15], frames[35:38] = frames[15][:20] + frames[15][20 + cut :], []
    found, lost = decoded(b"".join(frames), shares)
    assert (len(found), lost) == (56, 4)
    assert (found[:, :96] == found[0, :96]).all()


def test_a_signal_that_rises_like_the_counter_is_not_taken_for_it():
    frames = [(7000 + k).to_bytes(2, "little") + frame(k)[2:] for k in range(40)]
    frames[15] = frames[15][3:]
    found, _ = decoded(b"".join(frames))
    assert found[:, 0].tolist() == [7000 + k for k in range(40) if k != 15]


def test_all_384_inputs_come_through_faults_in_step_with_the_losses_counted():
    recording = noise(2048, 384, seconds=8)
    with emulating(Emulator(recording), drop=3, corrupt=1, stall_s=0.2, every_s=1.5) as rig:
        with pumping(driver_of(rig, inputs=384)) as listener:
            assert_played(listener.take(3700), recording, 0.26, filled=4)
        until(lambda: rig.device.tape is None)
    assert listener.markers[:2] == ["samples lost: 3", "samples lost: 1"]


def test_the_marker_channel_is_high_during_a_take_and_stays_when_channels_are_chosen():
    take = [Marker(100, take_start("a", "silent", "")), Marker(300, TAKE_END)]
    recording = noise(2048, 3).with_markers(take)
    recording = replace(recording, layout=replace(recording.layout, simulated=True))
    with emulating(Emulator(recording)) as rig, pumping(driver_of(rig), ["IN1-3", "1"]) as heard:
        samples = heard.take(400)
    np.testing.assert_allclose(samples[:, :2], recording.read(0, 400)[:, [2, 0]], atol=0.26)
    assert np.flatnonzero(samples[:, 2]).tolist() == list(range(100, 300))
    assert heard.description.simulated


@pytest.mark.field_report("F8")
def test_a_closed_connection_is_said_marked_and_reopened(caplog):
    with emulating(Emulator(noise(512, 2)), disconnect_s=0.7, every_s=1) as rig:
        with pumping(driver_of(rig, rate_hz=512)) as listener:
            listener.take(700)
        assert listener.markers[:2] == ["amplifier lost", "amplifier back"]
    assert "closed the connection" in caplog.text
    assert np.diff(listener.stamps).min() > 0


@pytest.mark.parametrize(
    ("sent", "cause"),
    [(None, "No Quattrocento answers"), (b"", "sends nothing"), (b"?", "no Quatt")],
)
@pytest.mark.field_report("F12")
def test_no_amplifier_a_silent_one_and_another_program_are_told_apart(
    cli, monkeypatch, sent, cause
):
    monkeypatch.setattr("emgvoice.drivers.amplifiers.pump._FIRST_SAMPLES_S", 0.3)

    def serve(stop):
        if sent is not None:
            with server.accept()[0] as link, suppress(ConnectionError):
                while not stop.wait(0.01):
                    link.sendall(sent * 999)

    with socket.socket() as server:
        server.bind(("127.0.0.1", 0))
        host, port = server.getsockname()
        if sent is not None:
            server.listen()
        with beside(serve):
            result = cli("stream", "quattrocento", "--host", host, "--port", port)
    assert (result.status, cause in result.err) == (2, True)
