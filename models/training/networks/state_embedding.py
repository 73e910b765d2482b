"""Places states in a space where a network is to put each frame near its own.

A state is known by its articulatory attributes, so one that training never held has its place too.
"""

import torch
from torch import Tensor, nn

from emgvoice.models.acoustic import states

EMBEDDING_SIZE = 48
_HIDDEN, _DROPOUT = 128, 0.1


class StateEmbedding(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.direct = nn.Linear(states.WIDTH, EMBEDDING_SIZE, bias=False)
        layers = nn.Linear(states.WIDTH, _HIDDEN), nn.GELU(), nn.Linear(_HIDDEN, EMBEDDING_SIZE)
        self.bent = nn.Sequential(*layers)

    def forward(self, described: Tensor) -> Tensor:
        described = nn.functional.dropout(described, _DROPOUT, self.training)
        return torch.as_tensor(self.direct(described) + self.bent(described))

    def loss(self, embeddings: Tensor, described: Tensor, which: Tensor) -> Tensor:
        """Of picking each frame's state, `described[which]`, from among those of the batch."""
        present, which, counts = torch.unique(which, return_inverse=True, return_counts=True)
        means = self(described[present])
        # With how common each state is added here, what the network learns is a likelihood.
        bias = counts.log() - 0.5 * means.square().sum(dim=1)
        return nn.functional.cross_entropy(torch.addmm(bias, embeddings, means.T), which)
