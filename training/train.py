"""Trains the classifier of shapes and writes its weights: python -m training.train

It needs PyTorch, which Tramo itself does not. Every draw is seeded, but the last digits
of the weights depend on the processor.
"""

import sys
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from tramo.geometry.recognise.shapes.classifier import SHAPES, STRIDES, WEIGHTS
from tramo.geometry.recognise.shapes.patches import CLOSE_PIXELS, WIDE_PIXELS

from training.dataset import Dataset, draw_dataset

SCENES, EPOCHS, BATCH = 120_000, 5, 128
_CHANNELS = {"close": (16, 32, 32, 64, 64), "wide": (16, 32, 48, 64)}
_HIDDEN = 256
_LEARNING_RATE, _WEIGHT_DECAY, _LABEL_SMOOTHING = 3e-3, 0.05, 0.01
_BOX_WEIGHT = 2.0
_NOTHING = SHAPES.index("nothing")


class Network(nn.Module):  # type: ignore[misc]
    """The network of `classifier.py`, with a normalisation after each convolution that is folded into it on saving."""

    def __init__(self) -> None:
        super().__init__()
        self.towers = nn.ModuleDict({which: _tower(which) for which in STRIDES})
        features = 0
        for which, pixels in (("close", CLOSE_PIXELS), ("wide", WIDE_PIXELS)):
            features += _CHANNELS[which][-1] * (pixels // int(np.prod(STRIDES[which]))) ** 2
        self.hidden = nn.Linear(features, _HIDDEN)
        self.output = nn.Linear(_HIDDEN, len(SHAPES) + 4)

    def forward(self, close: Tensor, wide: Tensor) -> Tensor:
        """Return the score of each shape, the offset of the thing's centre, and the logarithms of its sides."""
        features = []
        for which, pictures in (("close", close), ("wide", wide)):
            planes = (pictures[:, None].float() / 255).contiguous(memory_format=torch.channels_last)
            features.append(self.towers[which](planes).permute(0, 2, 3, 1).flatten(1))
        return self.output(torch.relu(self.hidden(torch.cat(features, dim=1))))


def _tower(which: str) -> nn.Sequential:
    layers, before = [], 1
    for channels, stride in zip(_CHANNELS[which], STRIDES[which], strict=True):
        kernel = 4 if before == 1 else 3
        layers += [nn.Conv2d(before, channels, kernel, stride, 1, bias=False), nn.BatchNorm2d(channels), nn.ReLU(True)]
        before = channels
    return nn.Sequential(*layers)


def _turned(close: Tensor, wide: Tensor, boxes: Tensor) -> None:
    """Mirror and transpose parts of a batch in place, so that it shows each of the square's eight symmetries."""
    numbers = torch.arange(len(boxes))
    for bit, axis in ((1, 2), (2, 1)):
        chosen = numbers & bit > 0
        close[chosen], wide[chosen] = close[chosen].flip(axis), wide[chosen].flip(axis)
        boxes[chosen, 2 - axis] *= -1
    chosen = numbers & 4 > 0
    close[chosen], wide[chosen] = close[chosen].transpose(1, 2), wide[chosen].transpose(1, 2)
    boxes[chosen] = boxes[chosen][:, [1, 0, 3, 2]]


def _loss(outputs: Tensor, shapes: Tensor, boxes: Tensor) -> Tensor:
    wrong_shape = nn.functional.cross_entropy(outputs[:, : len(SHAPES)], shapes, label_smoothing=_LABEL_SMOOTHING)
    wanted = torch.cat([boxes[:, :2], boxes[:, 2:].log()], dim=1)
    misses = nn.functional.smooth_l1_loss(outputs[:, len(SHAPES) :], wanted, reduction="none", beta=0.05)
    return wrong_shape + _BOX_WEIGHT * (misses.mean(dim=1) * (shapes != _NOTHING)).mean()


def train(dataset: Dataset, epochs: int = EPOCHS) -> Network:
    """Fit a new network to a dataset."""
    torch.manual_seed(0)
    network = Network()
    network.to(memory_format=torch.channels_last)
    columns = [torch.from_numpy(column) for column in dataset]
    steps = len(dataset.shapes) // BATCH
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=_WEIGHT_DECAY, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, _LEARNING_RATE, total_steps=epochs * steps, pct_start=0.15
    )
    for epoch in range(epochs):
        right = 0
        for chosen in torch.randperm(len(dataset.shapes))[: steps * BATCH].split(BATCH):
            close, wide, shapes, boxes = (column[chosen] for column in columns)
            _turned(close, wide, boxes)
            with torch.autocast("cpu", torch.bfloat16):
                outputs = network(close, wide).float()
            optimiser.zero_grad()
            _loss(outputs, shapes, boxes).backward()
            optimiser.step()
            schedule.step()
            right += int((outputs[:, : len(SHAPES)].argmax(dim=1) == shapes).sum())
        print(f"epoch {epoch + 1}: {right / (steps * BATCH):.1%} right", file=sys.stderr, flush=True)
    return network


def save(network: Network, path: Path) -> None:
    """Write the weights as `classifier.py` reads them."""
    network.eval()
    weights = {}
    for which, tower in network.towers.items():
        for number in range(len(STRIDES[which])):
            folded = nn.utils.fuse_conv_bn_eval(tower[3 * number], tower[3 * number + 1])
            weights[f"{which}{number}"] = folded.weight.permute(2, 3, 1, 0)
            weights[f"{which}{number}_bias"] = folded.bias
    for name, layer in (("hidden", network.hidden), ("output", network.output)):
        weights[name], weights[f"{name}_bias"] = layer.weight.T, layer.bias
    np.savez(path, **{name: array.detach().contiguous().half().numpy() for name, array in weights.items()})


if __name__ == "__main__":
    save(train(draw_dataset(range(SCENES))), WEIGHTS)
