import numpy as np
import torch

from emgvoice.models.acoustic import hmm, states
from emgvoice.models.lexicon.pronunciation import pronounce
from emgvoice.models.training.recognisers.network import mmi


def test_the_gradients_are_those_of_the_plain_forward_algorithm():
    chains = [states.chain(pronounce(text, "en")) for text in ("pay the bill", "may I")]
    distinct, which = hmm.distinct(states.as_diphones(np.vstack(chains)))
    loop = mmi.DiphoneLoop(distinct, np.bincount(which), np.full(len(distinct), 2.0))
    torch.manual_seed(0)
    embeddings = torch.randn(3, 9, 4, requires_grad=True)
    means = torch.randn(len(distinct), 4, requires_grad=True)
    own = torch.randint(len(distinct), (3, 9, 2))
    found = loop.gradients(embeddings.detach().numpy(), means.detach().numpy(), own.numpy())

    stay, enter, leak = torch.tensor(loop._arcs).T
    follows = torch.tensor(loop._targets[:, None] == loop._sources)
    moves = stay.diag() + (1 - stay)[:, None] * follows * enter + leak
    scores, scale = embeddings @ means.T, mmi._ACOUSTIC_SCALE
    forward = leak * (scale * scores[:, 0]).exp()
    for t in range(1, 9):
        forward = forward @ moves * (scale * scores[:, t]).exp()
    (forward.sum(dim=1).log().sum() / scale - scores.gather(2, own).mean(dim=2).sum()).backward()
    np.testing.assert_allclose(found[0], embeddings.grad, atol=1e-4)
    np.testing.assert_allclose(found[1], means.grad, atol=1e-4)
    # Each sentence can be walked in the loop.
    for chain in np.split(which, [len(chains[0])]):
        assert follows[chain[:-1], chain[1:]].all()
