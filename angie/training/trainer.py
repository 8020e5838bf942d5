"""What the training of the networks shares. Only training imports this, and so needs PyTorch."""

from __future__ import annotations

import logging
import os
from collections.abc import Sequence
from pathlib import Path

from angie.compute.arrays import Array
from angie.errors import AngieError, lacking
from angie.formats.stored import read_arrays, write_arrays

# Unless told this before it is imported, PyTorch's threads wait for each other by spinning. On a
# machine that has other work, training then takes ten times as long.
os.environ.setdefault("GOMP_SPINCOUNT", "10000")
try:
    import torch
except ImportError:
    raise AngieError(lacking("training a network, with PyTorch,", "neural")) from None

__all__ = ["Trainer", "torch"]


def _has_bfloat16(device: torch.device) -> bool:
    on_gpu = device.type == "cuda"
    return torch.cuda.is_bf16_supported() if on_gpu else torch.cpu._is_avx512_bf16_supported()


def orthogonalised(matrix: torch.Tensor, steps: int, a: float, b: float, c: float) -> torch.Tensor:
    """With its singular values brought near 1, by Newton and Schulz's iteration."""
    if matrix.shape[0] > matrix.shape[1]:
        return orthogonalised(matrix.T, steps, a, b, c).T
    matrix = matrix / matrix.norm().clamp(min=1e-7)
    for _ in range(steps):
        gram = matrix @ matrix.T
        matrix = a * matrix + (b * gram + c * gram @ gram) @ matrix
    return matrix


class FloatMuon(torch.optim.Muon):
    """PyTorch's always works in bfloat16, which takes seconds a step where that is emulated."""

    @torch.no_grad()
    def step(self, closure: None = None) -> None:  # type: ignore[override]
        for group in self.param_groups:
            rate, momentum = group["lr"], group["momentum"]
            for matrix in (own for own in group["params"] if own.grad is not None):
                mean = self.state[matrix].setdefault("momentum_buffer", torch.zeros_like(matrix))
                mean.lerp_(matrix.grad, 1 - momentum)
                ahead = matrix.grad.lerp(mean, momentum)
                update = orthogonalised(ahead, group["ns_steps"], *group["ns_coefficients"])
                matrix.mul_(1 - rate * group["weight_decay"])
                matrix.sub_(update, alpha=rate * 0.2 * max(matrix.shape) ** 0.5)


class Trainer:
    """One cycle of the learning rate, on a GPU if there is one.

    Muon trains the `matrices`, which takes fewer steps than AdamW; AdamW trains the rest.
    """

    def __init__(
        self,
        module: torch.nn.Module,
        steps: int,
        rate: float,
        decay: float,
        matrices: Sequence[torch.nn.Parameter] = (),
    ) -> None:
        self.device = torch.device("cuda" if torch.cuda.is_available() else "cpu")
        self.module, self.done = module.to(self.device), 0
        self._steps, self._rate = steps, rate
        rest = [p for p in module.parameters() if not any(p is matrix for matrix in matrices)]
        self._optimisers: list[torch.optim.Optimizer] = [
            torch.optim.AdamW(rest, rate, betas=(0.9, 0.98), weight_decay=decay, fused=True)
        ]
        if matrices:
            muon = torch.optim.Muon if _has_bfloat16(self.device) else FloatMuon
            self._optimisers.append(muon(matrices, rate, decay, adjust_lr_fn="match_rms_adamw"))

    def precision(self) -> torch.autocast:
        """bfloat16 where the hardware has it, which is two to three times as fast."""
        return torch.autocast(self.device.type, torch.bfloat16, enabled=_has_bfloat16(self.device))

    def step(self, loss: torch.Tensor) -> None:
        loss.backward()
        torch.nn.utils.clip_grad_norm_(self.module.parameters(), 1.0)
        rising = (self.done + 1) / max(self._steps // 20, 1)
        falling = (1 - self.done / self._steps) / 0.7
        for optimiser in self._optimisers:
            optimiser.param_groups[0]["lr"] = self._rate * min(rising, falling, 1)
            optimiser.step()
            optimiser.zero_grad()
        self.done += 1

    def save(self, path: Path, identity: str) -> None:
        tensors = {f"module/{name}": value for name, value in self.module.state_dict().items()}
        for number, optimiser in enumerate(self._optimisers):
            for parameter, state in optimiser.state_dict()["state"].items():
                tensors |= {f"{number}/{parameter}/{name}": value for name, value in state.items()}
        arrays = {name: value.cpu().numpy() for name, value in tensors.items()}
        write_arrays(path, "checkpoint", {**arrays, "done": self.done, "identity": identity})

    def resume(self, path: Path, identity: str) -> None:
        """Go on from a checkpoint of the same training, if there is one."""
        arrays = read_arrays(path, "checkpoint") if path.exists() else {}
        if str(arrays.get("identity")) != identity:
            return
        self.done = int(arrays["done"])
        names = self.module.state_dict()
        self.module.load_state_dict(
            {name: torch.tensor(arrays[f"module/{name}"]) for name in names}
        )
        for number, optimiser in enumerate(self._optimisers):
            saved = optimiser.state_dict()
            for key in (key for key in arrays if key.startswith(f"{number}/")):
                _, parameter, name = key.split("/")
                saved["state"].setdefault(int(parameter), {})[name] = torch.tensor(arrays[key])
            optimiser.load_state_dict(saved)
        logging.info("resuming after step %d", self.done)

    def weights(self) -> dict[str, Array]:
        return {
            name: value.cpu().half().numpy() for name, value in self.module.state_dict().items()
        }
