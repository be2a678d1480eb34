"""Deblurring a field of stars: a badly conditioned f whose exact prox costs two FFTs."""

from typing import NamedTuple

import numpy as np
from scipy.fft import irfft2, rfft2

from .._arguments import Array, count, nonnegative, positive
from ..functions.guard import trusted

_DENSITY = 120 / 128**2  # stars per pixel


@trusted
class BlurMisfit:
    """f(x) = ‖kernel ∗ x − image‖²/2, for a convolution that wraps around the edges."""

    def __init__(self, kernel: Array, image: Array) -> None:
        self.image, self.dimension, self.gain = image, image.shape, rfft2(kernel)
        self.curvature, self.pull = np.abs(self.gain) ** 2, self.gain.conj() * rfft2(image)
        self.lipschitz, self.seen = float(self.curvature.max()), rfft2(image)
        # rfft2 keeps one of each pair of mirrored waves, so such a wave counts twice in a norm.
        columns = np.arange(self.gain.shape[1])
        self.weight = np.where(2 * columns % image.shape[1], 2, 1) / image.size

    def __call__(self, x: Array) -> float:
        return self.value_at(self.transform(x))

    def grad(self, x: Array) -> Array:
        """Return the gradient at x."""
        return self.grad_at(self.transform(x))

    def transform(self, x: Array) -> Array:
        """Return the waves of x, by one FFT."""
        return rfft2(x)

    def value_at(self, waves: Array) -> float:
        """Return the value, given the waves of x. By Parseval's identity it needs no FFT."""
        misfit = self.gain * waves - self.seen
        return float(np.vdot(misfit, self.weight * misfit).real) / 2

    def grad_at(self, waves: Array) -> Array:
        """Return the gradient, given the waves of x, by one FFT."""
        return irfft2(self.curvature * waves - self.pull, self.dimension)

    def prox(self, y: Array, step: float) -> Array:
        """Return the minimiser of step·f(x) + ‖x − y‖²/2, one frequency at a time."""
        return irfft2((rfft2(y) + step * self.pull) / (1 + step * self.curvature), y.shape)


class StarField(NamedTuple):
    """The true sky, the blur's kernel, the blurred and noisy image, and the misfit f."""

    truth: Array
    kernel: Array
    image: Array
    f: BlurMisfit


def star_field(
    size: int = 128, seed: int = 0, *, width: float = 1.8, noise: float = 0.03, gap: float = 4.0
) -> StarField:
    """Draw a square sky with 120 stars to each 128 × 128 pixels, then blur it and add noise.

    Each star is one pixel, of a brightness between 1 and 3, and more than `gap` pixels from any
    other. The kernel is a Gaussian of unit norm, centred on pixel (0, 0). Its standard deviation
    is `width` pixels, and that of the Gaussian noise is `noise`. The misfit `f` is
    ‖kernel ∗ x − image‖²/2, with `grad`, `prox` and `lipschitz`. The sky wraps around its edges.

    Examples
    --------
    >>> from wcadmm_lite.experiments import star_field
    >>> sky = star_field()
    >>> sky.image.shape, int((sky.truth > 0).sum()), round(sky.f.lipschitz, 1)
    ((128, 128), 120, 40.7)
    """
    size, rng = count("size", size, 1), np.random.default_rng(count("seed", seed))
    distance = np.minimum(np.arange(size), size - np.arange(size))
    near = np.argwhere(np.hypot.outer(distance, distance) <= nonnegative("gap", gap))
    truth, free = np.zeros((size, size)), np.ones((size, size), dtype=bool)
    pixels = (divmod(k, size) for k in rng.permutation(size**2) if free.flat[k])
    for _ in range(max(1, round(_DENSITY * size**2))):
        if (pixel := next(pixels, None)) is None:
            raise ValueError(f"gap = {gap} leaves no room for all the stars; lower it")
        truth[pixel], free[*((near + pixel) % size).T] = rng.uniform(1, 3), False
    bell = np.exp(-((distance / positive("width", width)) ** 2) / 2)
    kernel = np.outer(bell, bell) / np.vdot(bell, bell)
    image = irfft2(rfft2(kernel) * rfft2(truth), truth.shape)
    image += nonnegative("noise", noise) * rng.standard_normal(truth.shape)
    return StarField(truth, kernel, image, BlurMisfit(kernel, image))
