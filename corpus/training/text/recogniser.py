"""The text model: convolutions that give the odds of each letter for every four columns of a line."""

from __future__ import annotations

import io
from pathlib import Path

import onnx
import torch
from torch import Tensor, nn
from torch.nn import functional

from corpus.training.quantising import constants
from corpus.training.text.phrases import ALPHABET
from corpus.training.text.typesetting import HEIGHT

LETTERS = ("", *ALPHABET, " ")
FRAME = 4  # columns
_WIDTH = 192


class _Layer(nn.Module):
    """It is added to its input where that has the same shape."""

    def __init__(
        self, inputs: int, outputs: int, size: tuple[int, int], stride: tuple[int, int] = (1, 1), spread: int = 1
    ) -> None:
        super().__init__()
        padding = (size[0] - 1) // 2 * (size[0] % 2), spread * (size[1] // 2)
        self.convolution = nn.Conv2d(inputs, outputs, size, stride, padding, (1, spread))
        self._adds = inputs == outputs
        nn.init.normal_(self.convolution.weight, std=((0.3 if self._adds else 2) / (inputs * size[0] * size[1])) ** 0.5)
        nn.init.zeros_(self.convolution.bias)

    def forward(self, x: Tensor) -> Tensor:
        y = functional.relu(self.convolution(x), inplace=True)
        return x + y if self._adds else y


class Recogniser(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.body = nn.Sequential(
            _Layer(4, 32, (3, 3)),
            _Layer(32, 64, (3, 3), (2, 2)),
            _Layer(64, 64, (3, 3)),
            _Layer(64, 96, (3, 3), (2, 1)),
            _Layer(96, 96, (3, 3)),
            _Layer(96, _WIDTH, (HEIGHT // 8, 1)),
            *(_Layer(_WIDTH, _WIDTH, (1, 3), spread=spread) for spread in (1, 2, 3, 1, 4, 1)),
        )
        self.letters = nn.Conv2d(_WIDTH, len(LETTERS), 1)

    def hidden_weights(self) -> list[Tensor]:
        return [weight for weight in self.body.parameters() if weight.ndim == 4]

    def forward(self, ink: Tensor) -> Tensor:
        """Logits by line, frame and letter."""
        maps = self.body(functional.pixel_unshuffle(ink, 2).contiguous(memory_format=torch.channels_last))
        return torch.transpose(self.letters(maps)[:, :, 0], 1, 2)


def export(network: Recogniser, weights: Path) -> None:
    buffer = io.BytesIO()
    torch.onnx.export(
        nn.Sequential(network, nn.Softmax(2)),
        (torch.rand(1, 1, HEIGHT, 96),),
        buffer,
        input_names=["ink"],
        output_names=["letters"],
        dynamic_axes={"ink": {3: "width"}, "letters": {1: "frames"}},
        dynamo=False,
    )
    model = onnx.load_from_string(buffer.getvalue())
    onnx.helper.set_model_props(model, {"character": "\n".join(ALPHABET), "rastrum": "1"})
    draft = weights.with_suffix(".draft")
    draft.write_bytes(model.SerializeToString())
    draft.replace(weights)


@torch.no_grad()
def restore(weights: Path) -> Recogniser:
    """A letter that the weights lack starts as an unlikely copy of the blank."""
    model, network = onnx.load(weights), Recogniser()
    known = ["", *next(own.value for own in model.metadata_props if own.key == "character").split("\n"), " "]
    values = {name: torch.tensor(value) for name, value in constants(model.graph).items()}
    *layers, (weight, bias) = (
        [values[name] for name in node.input[1:]] for node in model.graph.node if node.op_type == "Conv"
    )
    rows = [known.index(letter) if letter in known else 0 for letter in LETTERS]
    layers.append([weight[rows], bias[rows] - 9 * torch.tensor([letter not in known for letter in LETTERS])])
    for parameter, value in zip(network.parameters(), (value for layer in layers for value in layer), strict=True):
        parameter.copy_(value)
    return network
