import numpy as np
import pytest

from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.speech.level import CEILING
from emgvoice.models.tts.espeak import EspeakSynthesiser
from emgvoice.models.tts.piper import PiperSynthesiser


def pitch_hz(sound):
    loudest = np.convolve(sound**2, np.ones(800), "valid").argmax()
    piece = sound[loudest : loudest + 800]
    return 16000 / (70 + np.correlate(piece, piece, "full")[799 + 70 : 799 + 250].argmax())


@pytest.mark.field_report("A4")
def test_the_voice_without_a_download_follows_rate_and_pitch():
    text = "All around the long marina"
    plain, fast, high = (
        EspeakSynthesiser("en", *m).sound(text) for m in ((1, 0), (1.5, 0), (1, 5))
    )
    assert np.abs(plain).max() == pytest.approx(CEILING, abs=0.01)
    assert np.abs(plain[:480]).max() > 0.02
    assert len(plain) / len(fast) == pytest.approx(1.5, rel=0.15)
    assert len(high) == pytest.approx(len(plain), rel=0.15)
    assert pitch_hz(high) / pitch_hz(plain) == pytest.approx(2 ** (5 / 12), rel=0.1)


def test_a_damaged_piper_voice_is_named(tmp_path):
    for name in ("a.onnx", "a.onnx.json"):
        (tmp_path / name).write_text("{}")
    with pytest.raises(EmgvoiceError, match=r"a\.onnx is not a Piper voice"):
        PiperSynthesiser(tmp_path / "a.onnx")
