"""Ori, from “Ori: Capturing Gradient Subspace Drift via Streaming k-PCA for Very Low-Rank LLM Training” by Luo, Zhou, Wang, Shen and Lanman."""

import math

import torch


def orthonormalize(x):
    """The moments outlive a basis, so its signs matter: these make the diagonal of R positive."""
    q, r = torch.linalg.qr(x.float())
    return torch.where(r.diagonal() < 0, -q, q).to(x.dtype)


def follow(basis, grad, oja_lr, oja_steps, samples):
    """Oja++, in place: streaming PCA moves half of the basis, then three quarters, and at last all of it."""
    rank = basis.shape[1]
    for stage in range(int(math.log2(rank)) + 1):
        y = basis[:, : rank - rank // 2 ** (stage + 1)]
        for j in range(oja_steps):
            x = grad
            if samples < grad.shape[1]:
                x = grad[:, torch.rand(grad.shape[1], device=grad.device).argsort()[:samples]]
            eta = oja_lr * (1 + math.cos(math.pi * j / oja_steps)) / 2
            y.copy_(orthonormalize(y + eta * (x @ (x.T @ y))))


def step(
    p, grad, state, t, lr=0.064, beta1=0.9, beta2=0.999, eps=1e-8, weight_decay=0.0,
    rank=8, interval=20, scale=0.5, warmup=20, drift=0.99, oja_lr=1.0, oja_steps=2, samples=32,
):
    if p.shape[0] >= p.shape[1]:  # The basis lies along the short side. A transpose is a view, so p still changes.
        p, grad = p.T, grad.T
    rank = min(rank, p.shape[0])
    if not state:
        state["m"] = p.new_zeros(rank, p.shape[1])
        state["v"] = p.new_zeros(rank, p.shape[1])
        state["basis"] = orthonormalize(torch.randn(p.shape[0], rank, dtype=p.dtype, device=p.device))
    basis = state["basis"]
    if t <= warmup or (t - 1) % interval == 0:
        basis.lerp_(torch.randn(p.shape[0], rank, dtype=p.dtype, device=p.device), 1 - drift)
        follow(basis, grad, oja_lr, oja_steps, samples)

    # Adam, on the gradient's coordinates in the basis.
    r = basis.T @ grad
    m = state["m"].lerp_(r, 1 - beta1)
    v = state["v"].lerp_(r.square(), 1 - beta2)
    direction = (m / (1 - beta1**t)) / ((v / (1 - beta2**t)).sqrt() + eps)
    p *= 1 - lr * weight_decay
    p -= lr * scale * (basis @ direction)
