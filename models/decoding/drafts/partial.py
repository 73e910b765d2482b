"""The words so far, while the person is still mouthing."""

from dataclasses import replace

from emgvoice.dsp.kernel import Floats
from emgvoice.models.decoding.drafts.decoder import DraftDecoder
from emgvoice.models.decoding.drafts.suffix_tree import EDGE_NUMBERS
from emgvoice.models.decoding.hypothesis import TimedWord

_UNSEEN_FRAMES = 12  # are added, in which a word that is under way can end
_SETTLED_S = 1.2  # words that ended this long ago are not searched again, which bounds the work


class PartialSearch:
    """Searches the end of a growing utterance, quickly. The final search may change any word."""

    def __init__(self, decoder: DraftDecoder, frame_s: float) -> None:
        self._decoder, self._frame_s = decoder, frame_s
        self._settled: list[TimedWord] = []

    def __call__(self, emissions: Floats, start_s: float) -> tuple[TimedWord, ...]:
        """The words that have ended in all the (frames, dimensions) so far, from `start_s` on."""
        settled, language = self._settled, self._decoder.language
        passed = round((settled[-1].end_s - start_s) / self._frame_s) if settled else 0
        passed = min(max(passed, 0), len(emissions) - 1)
        hearing = self._decoder.glimpse(emissions[passed:], _UNSEEN_FRAMES)
        root = hearing.beginning(())
        if settled:
            last = EDGE_NUMBERS[hearing.phones(settled[-1].text)[-1]]
            root = replace(root, words=tuple(word.text for word in settled), last_phone=last)
        decoded, words = hearing.decode(root), list(settled)
        best, now_s = decoded.best[0], start_s + self._frame_s * len(emissions)
        for word, share in list(zip(best, decoded.agreement(), strict=True))[len(settled) :]:
            root = hearing.followed(root, word)
            end_s = start_s + self._frame_s * (passed + root.end_frame)
            if end_s > now_s:
                break
            words.append(TimedWord(word, words[-1].end_s if words else start_s, end_s, share))
        self._settled = [
            word for word in words if word.end_s < now_s - _SETTLED_S or word in settled
        ]
        return tuple(word._replace(text=language.write(word.text)) for word in words)
