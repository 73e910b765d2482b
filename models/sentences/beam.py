"""Beam search through a tree of words under a trigram model, frame by frame.

A token is a state, at a node of the tree, after a history. It carries the score of the likeliest
word that it could still become, so that the language prunes as early as the signal does.
"""

from typing import Any, NamedTuple

import numpy as np

from emgvoice.dsp.kernel import Floats, Ints, kernel
from emgvoice.models.language.ngrams import BITS, MASK, Level, Ngrams
from emgvoice.models.sentences.tree import Tree

# Node 0 stands for the chain that ends the sentence. `stop` is where the token's chain ends, and
# `point` where in the lattice its word began.
_TOKEN = np.dtype(
    [(name, np.int32) for name in ("history", "node", "state", "stop", "point", "word")]
    + [("score", np.float32), ("ahead", np.float32)]
)
_CACHE = 1 << 18
_ENDINGS_A_FRAME = 150
_NEVER = -1e30


class Grammar(NamedTuple):
    """A history is a word's number, or past those the row of a pair that trigrams continue."""

    # Unigrams, bigrams and trigrams in one: the last word, its score, and the back-off after it.
    word: Ints
    score: Floats
    backoff: Floats
    # For each history: where the entries that continue it begin, and at the end one more.
    continued: Ints
    # For each node of the tree, its best unigram.
    best: Floats
    start: int
    end: int


def grammar(model: Ngrams, tree: Tree, weight: float, bonus: Floats) -> Grammar:
    """`bonus` is added for each word, START and END among them."""
    first, second, third = model.levels
    known = second.find(third.keys >> BITS) >= 0
    third = Level(third.keys[known], third.logs[known], third.backoffs[known])
    keys = np.concatenate([first.keys, second.keys, third.keys])
    logs = np.concatenate([first.logs, second.logs, third.logs])
    backoffs = np.concatenate([first.backoffs, second.backoffs, third.backoffs])
    score = (weight * logs + bonus[keys & MASK]).astype(np.float32)
    words, pairs = len(first.keys), len(second.keys)
    continued = [
        words + np.searchsorted(second.keys, first.keys << BITS),
        words + pairs + np.searchsorted(third.keys, second.keys << BITS),
        np.array([len(keys)]),
    ]
    best = np.maximum.reduceat(score[:words], tree.words[:, ::2].ravel())[::2].copy()
    backoffs = (weight * backoffs).astype(np.float32)
    return Grammar(
        keys & MASK, score, backoffs, np.concatenate(continued), best, words - 2, words - 1
    )


@kernel
def _row(g: Grammar, history: int, word: int) -> int:
    """The first entry after the history whose word is this or a later one."""
    low, high = g.continued[history], g.continued[history + 1]
    while low < high:
        middle = (low + high) >> 1
        if g.word[middle] < word:
            low = middle + 1
        else:
            high = middle
    return int(low)


@kernel
def _after(g: Grammar, history: int, word: int) -> tuple[float, int]:
    """The word's score, and the history that it leaves."""
    score, known = 0.0, False
    if history > g.end:
        row = _row(g, history, word)
        known = row < g.continued[history + 1] and g.word[row] == word
        score, history = g.score[row] if known else g.backoff[history], g.word[history]
    row = _row(g, history, word)
    if row == g.continued[history + 1] or g.word[row] != word:
        return (score if known else score + g.backoff[history] + g.score[word]), word
    score += 0.0 if known else g.score[row]
    if g.continued[row] == g.continued[row + 1]:
        return score + g.backoff[row], word
    return score, row


@kernel
def _ahead(g: Grammar, history: int, low: int, high: int, unigram: float) -> float:
    """At least the score of the best word from `low` up to `high`."""
    best, backed = _NEVER, 0.0
    while True:
        for row in range(_row(g, history, low), g.continued[history + 1]):
            if g.word[row] >= high:
                break
            best = max(best, backed + g.score[row])
        backed += g.backoff[history]
        if history <= g.end:
            return max(best, backed + unigram)
        history = g.word[history]


@kernel
def _put(tokens: Any, count: int, old: Any, state: int, score: float) -> int:
    """Adds a token that has moved on to this state. Gives the new count."""
    tokens[count] = old
    tokens[count].state, tokens[count].score = state, score
    return min(count + 1, len(tokens) - 1)


@kernel
def _alike(a: Any, b: Any) -> bool:
    return bool(a.state == b.state and a.node == b.node and a.history == b.history)


@kernel
def _best(tokens: Any, kept: Any, slots: Ints, cut: float) -> int:
    """Keeps the best of the tokens that are alike, above the cut. Gives their count."""
    slots[:] = -1
    count, mask = 0, len(slots) - 1
    for token in tokens:
        if token.score + token.ahead < cut:
            continue
        slot = (token.history * 7_368_787 + token.node * 104_729 + token.state * 613) & mask
        while slots[slot] >= 0 and not _alike(kept[slots[slot]], token):
            slot = (slot + 1) & mask
        k = slots[slot]
        if k < 0 and count < len(kept):
            slots[slot], kept[count] = count, token
            count += 1
        elif k >= 0 and token.score > kept[k].score:
            kept[k] = token
    return count


@kernel
def _cut(tokens: Any, beam: float, most: int) -> float:
    """The score that leaves about `most` tokens, all within the beam."""
    top, counts = _NEVER, np.zeros(256, np.int64)
    for token in tokens:
        top = max(top, token.score + token.ahead)
    for token in tokens:
        counts[int(min((top - token.score - token.ahead) / beam, 1.0) * 255)] += 1
    return top - beam * min(int(np.searchsorted(np.cumsum(counts), most)) + 1, 255) / 255


@kernel
def search(
    scores: Floats, which: Ints, arcs: Floats, tree: Tree, g: Grammar, beam: float, most: int
) -> tuple[Ints, Floats]:
    """`scores` is (frames, distinct states), at most 0, and `arcs` (states, 3), both as logs.

    Gives a lattice: links as (from, to, word) in the order of time, and the best score from the
    start through each. Point 0 is the start, and -1 the end.
    """
    active, moved = np.zeros(2 * most, _TOKEN), np.zeros(16 * most, _TOKEN)
    leaving, ended = np.zeros(4 * most, _TOKEN), np.zeros(4 * most, _TOKEN)
    slots = np.empty(1 << int(np.log2(8 * most)), np.int64)
    links = np.empty((len(scores) * _ENDINGS_A_FRAME + len(active), 3), np.int64)
    reached, cached, cache = np.empty(len(links)), np.full(_CACHE, -1), np.zeros(_CACHE)
    children, words, chain_to, ending, crossings, starts = tree
    leaving[0].history = leaving[0].word = g.start
    alive, left, linked, points, width = 0, 1, 0, 1, beam
    for t in range(len(scores)):
        row, count, endings, top = scores[t], 0, 0, _NEVER
        for token in active[:alive]:
            top = max(top, token.score + token.ahead + row[which[token.state]])
        cut = top - width

        # Along each chain.
        for token in active[:alive]:
            for step in range(3):
                state, score = token.state + step, token.score + arcs[token.state, step]
                if state < token.stop:
                    score += row[which[state]]
                    if score + token.ahead > cut:
                        count = _put(moved, count, token, state, score)
                    continue
                if token.node and score + token.ahead > cut:
                    left = _put(leaving, left, token, state, score)
                break

        # Out of the words that end here. The best way to each history goes on, from the root.
        for token in leaving[: left if t else 0]:
            for word in range(words[token.node, 0], words[token.node, 1]):
                gain, history = _after(g, token.history, word)
                if token.score + gain > cut:
                    ended[endings] = token
                    last = ended[endings]
                    last.history, last.word, last.score = history, word, token.score + gain
                    endings = min(endings + 1, len(ended) - 1)
        order = np.argsort(np.array([-token.score for token in ended[:endings]]))
        first = left
        for k in order[:_ENDINGS_A_FRAME]:
            token, same = ended[k], first
            while same < left and leaving[same].history != token.history:
                same += 1
            if same == left:
                left = _put(leaving, left, token, 0, token.score)
                leaving[same].node, leaving[same].ahead, leaving[same].point = 0, 0, points
                points += 1
            links[linked] = token.point, leaving[same].point, token.word
            reached[linked] = token.score
            linked += 1

        # Into the next chains.
        for token in leaving[:left]:
            parent, history, bound = token.node, token.history, token.ahead
            for node in range(children[parent] - (parent == 0), children[parent + 1]):
                chain = chain_to[node] if parent else crossings[ending[token.word], node]
                state = starts[chain]
                score = token.score + row[which[state]]
                if (parent and score + bound < cut) or not (t or node):
                    continue
                key = history * len(words) + node
                slot = (history * 7_368_787 + node) & _CACHE - 1
                if cached[slot] != key:
                    cached[slot] = key
                    cache[slot] = (
                        _ahead(g, history, words[node, 0], words[node, 2], g.best[node])
                        if node
                        else _after(g, history, g.end)[0]
                    )
                if score + cache[slot] > cut:
                    token.node, token.stop, token.ahead = node, starts[chain + 1], cache[slot]
                    count = _put(moved, count, token, state, score)
                    if not t:  # a take can be cut close
                        count = _put(moved, count, token, state + 1, row[which[state + 1]])

        cut = _cut(moved[:count], beam, most)
        alive, left = _best(moved[:count], active, slots, cut), 0
        # Most of what the next frame would prune is then never made.
        width = min(max(top - cut, 0.0) + 2.0, beam) if t else beam

    for whole in (True, False):
        before = linked
        for token in active[:alive]:
            if token.point and (not whole or (not token.node and token.stop - token.state <= 2)):
                links[linked, 0], links[linked, 1:] = token.point, -1
                reached[linked] = token.score + token.ahead
                linked += 1
        if linked > before:
            break
    return links[:linked], reached[:linked]
