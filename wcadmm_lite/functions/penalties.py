"""The weakly convex terms g: sums of one even function p over the coordinates."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import Array, nonnegative, positive, real_array
from .guard import trusted


@dataclass(frozen=True)
class Penalty(ABC):
    """Base of the penalties Σ p(∣xⱼ∣), where p is concave and increasing on t ≥ 0."""

    lam: float

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            check = nonnegative if name == "lam" else positive
            object.__setattr__(self, name, check(name, value))

    def __call__(self, x: ArrayLike) -> float:
        t = np.abs(real_array("x", x))
        return float(self.profile(t).sum()) + t.size * self.offset

    def prox(self, y: ArrayLike, step: float) -> Array:
        """Return a global minimiser of step·g(x) + ‖x − y‖²/2, for any step > 0."""
        y = real_array("y", y)
        t = np.abs(y).ravel()
        x = self._shrink(t, positive("step", step)).reshape(y.shape)
        return np.sign(y) * x + 0.0  # the product keeps a NaN, and the sum turns −0 into 0

    @property
    def offset(self) -> float:
        """The value p(0)."""
        return 0.0

    @property
    def kink(self) -> float:
        """The slope p′(0+). A zero entry is stationary while its gradient is at most this."""
        return float(self.derivatives(np.zeros(1))[0][0])

    @property
    @abstractmethod
    def modulus(self) -> float:
        """The least σ for which g + σ‖x‖²/2 is convex."""

    @abstractmethod
    def profile(self, t: Array) -> Array:
        """Return p(t) − p(0) for each t ≥ 0."""

    @abstractmethod
    def derivatives(self, t: Array) -> tuple[Array, Array]:
        """Return p′(t) and p″(t), from the right, for each t ≥ 0."""

    @abstractmethod
    def _shrink(self, t: Array, step: float) -> Array:
        """Return the prox of each t ≥ 0."""

    def _better(self, low: Array, high: Array, t: Array, step: float) -> Array:
        """Choose between two candidates low ≤ high by their cost, without squaring t."""
        width = high - low
        climb = step * (self.profile(high) - self.profile(low)) / np.where(width > 0, width, 1)
        return np.where(climb < t - low - width / 2, high, low)

    def _root(self, t: Array, x: Array, step: Array | float) -> Array:
        """Solve x + step·p′(x) = t by Newton's method, from a start that leads to the root."""
        enough = 1e-9 * t  # convergence is quadratic, so what remains is far smaller
        for _ in range(100):
            slope, curvature = self.derivatives(x)
            move = (x - t + step * slope) / np.maximum(1 + step * curvature, 1e-10)
            x = np.maximum(x - move, 0.0)
            if not np.count_nonzero(abs(move) > enough):
                break
        return x


@trusted
@dataclass(frozen=True)
class L1(Penalty):
    """The lasso penalty λ Σ ∣xⱼ∣, which is convex.

    Examples
    --------
    >>> import wcadmm_lite as wc
    >>> wc.L1(1).prox([-3, 0.5], step=1)
    array([-2.,  0.])
    """

    @property
    def modulus(self) -> float:
        return 0.0

    def profile(self, t: Array) -> Array:
        return self.lam * t

    def derivatives(self, t: Array) -> tuple[Array, Array]:
        return np.full(t.shape, self.lam), np.zeros(t.shape)

    def _shrink(self, t: Array, step: float) -> Array:
        return np.maximum(t - step * self.lam, 0)


@trusted
@dataclass(frozen=True)
class MCP(Penalty):
    """The minimax concave penalty: p(t) = λt − t²/(2γ) up to t = γλ, and constant beyond.

    Its modulus is 1/γ.

    Examples
    --------
    >>> import wcadmm_lite as wc
    >>> wc.MCP(1, gamma=3).prox([0.5, 2, 4], step=1)
    array([0. , 1.5, 4. ])
    """

    gamma: float = 3.0

    @property
    def modulus(self) -> float:
        return 1 / self.gamma if self.lam else 0.0

    def profile(self, t: Array) -> Array:
        t = np.minimum(t, self.gamma * self.lam)
        return t * (self.lam - t / (2 * self.gamma))

    def derivatives(self, t: Array) -> tuple[Array, Array]:
        slope = np.maximum(self.lam - t / self.gamma, 0)
        return slope, np.sign(slope) / -self.gamma

    def _shrink(self, t: Array, step: float) -> Array:
        if step >= self.gamma:  # concave below γλ, so the minimiser is 0 or t
            return np.where(t > self.lam * math.sqrt(step * self.gamma), t, 0.0)
        stretch = self.gamma / (self.gamma - step)
        return np.minimum(t, stretch * np.maximum(t - step * self.lam, 0))


@trusted
@dataclass(frozen=True)
class SCAD(Penalty):
    """Smoothly clipped absolute deviation: slope λ up to t = λ, falling linearly to 0 at γλ.

    Its modulus is 1/(γ − 1), and γ must exceed 2.

    Examples
    --------
    >>> import wcadmm_lite as wc
    >>> wc.SCAD(1, gamma=3.7).prox([4.2, 4.5], step=4)
    array([0.2, 4.5])
    """

    gamma: float = 3.7

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.gamma <= 2:
            raise ValueError(f"gamma must exceed 2 for SCAD, got {self.gamma}")

    @property
    def modulus(self) -> float:
        return 1 / (self.gamma - 1) if self.lam else 0.0

    def profile(self, t: Array) -> Array:
        t = np.minimum(t, self.gamma * self.lam)
        return self.lam * t - np.maximum(t - self.lam, 0) ** 2 / (2 * (self.gamma - 1))

    def derivatives(self, t: Array) -> tuple[Array, Array]:
        room = np.maximum(self.gamma * self.lam - t, 0)
        bending = (t >= self.lam) & (room > 0)
        return np.minimum(room / (self.gamma - 1), self.lam), bending / (1 - self.gamma)

    def _shrink(self, t: Array, step: float) -> Array:
        lam, gamma = self.lam, self.gamma
        soft = np.maximum(t - step * lam, 0)
        if step >= gamma - 1:  # concave between λ and γλ, so the minimiser is to one side
            return self._better(np.minimum(soft, lam), np.maximum(t, gamma * lam), t, step)
        middle = lam + (soft - lam) * ((gamma - 1) / (gamma - 1 - step))
        return np.where(soft <= lam, soft, np.minimum(middle, t))


@trusted
@dataclass(frozen=True)
class TL1(Penalty):
    """The transformed L1 penalty, p(t) = λ(a + 1)t / (a + t), with modulus 2λ(a + 1)/a².

    Examples
    --------
    >>> import wcadmm_lite as wc
    >>> wc.TL1(1, a=1).prox([0.4, 1.125], step=0.25)
    array([0., 1.])
    """

    a: float = 1.0

    @property
    def modulus(self) -> float:
        return 2 * self.lam * (self.a + 1) / self.a**2

    def profile(self, t: Array) -> Array:
        return self.lam * (self.a + 1) * (t / (self.a + t))

    def derivatives(self, t: Array) -> tuple[Array, Array]:
        inverse = 1 / (self.a + t)
        slope = self.lam * self.a * (self.a + 1) * inverse * inverse
        return slope, -2 * slope * inverse

    def _shrink(self, t: Array, step: float) -> Array:
        # x + step·p′(x) is convex and least at `turn`. Its larger root competes with 0.
        weight = step * self.lam * self.a * (self.a + 1)
        turn = max(math.cbrt(2 * weight) - self.a, 0)
        x = np.zeros(t.shape)
        solvable = t > turn + weight / (self.a + turn) ** 2
        x[solvable] = self._root(t[solvable], t[solvable], step)
        return self._better(np.zeros(t.shape), x, t, step) if turn else x


@trusted
@dataclass(frozen=True)
class LogPenalty(Penalty):
    """The paper's LOG penalty, p(t) = λ log(√(t² + ε) + t), with modulus 2λ/(3√3 ε).

    It equals λ asinh(t/√ε) + ½ λ log ε, so it is negative at the origin when ε < 1.

    Examples
    --------
    >>> import wcadmm_lite as wc
    >>> wc.LogPenalty(1, eps=0.01).prox([0.3, 0.9], step=0.1)
    array([0.        , 0.77144938])
    """

    eps: float = 0.01

    @property
    def offset(self) -> float:
        return self.lam * math.log(self.eps) / 2

    @property
    def modulus(self) -> float:
        return 2 * self.lam / (3 * math.sqrt(3) * self.eps)

    def profile(self, t: Array) -> Array:
        return self.lam * np.arcsinh(t / math.sqrt(self.eps))

    def derivatives(self, t: Array) -> tuple[Array, Array]:
        radius = np.hypot(t, math.sqrt(self.eps))
        slope = self.lam / radius
        return slope, -t / radius * slope / radius

    def _shrink(self, t: Array, step: float) -> Array:
        # h(x) = x + μ/√(x² + ε) is concave up to √(ε/2) and convex beyond. So Newton's method
        # for h(x) = t climbs to a small root from below, and descends to a large one from above.
        mu, eps = step * self.lam, self.eps

        def h(x: float) -> float:
            return x + mu / math.sqrt(x * x + eps)

        x = np.zeros(t.shape)
        if step * self.modulus <= 1:  # one root at most, and a step that overshoots it lands below
            moved = (t > h(0)).nonzero()[0]
            t = t[moved]
            if len(moved) <= 20:  # as in a sparse fit, where NumPy's overhead would dominate
                x[moved] = [self._one_root(entry, step) for entry in t.tolist()]
            else:
                x[moved] = self._root(t, t - mu / np.hypot(t, math.sqrt(eps)), step)
            return x
        peak, dip = self._turning_points(mu)
        small, large = (t > h(0)) & (t < h(peak)), t >= min(h(dip), h(peak))
        if small.any():
            x[small] = self._root(t[small], x[small], step)
        if large.any():
            root = self._root(t[large], t[large], step)
            x[large] = self._better(np.minimum(x[large], root), root, t[large], step)
        return x

    def _one_root(self, t: float, step: float) -> float:
        """Do as `_root` does from x = t, for one float."""
        x, width = t, math.sqrt(self.eps)
        for _ in range(100):
            slope = self.lam / (radius := math.hypot(x, width))
            rate = 1 - step * (x / radius * slope / radius)
            move = (x - t + step * slope) / (1e-10 if rate < 1e-10 else rate)
            x = 0.0 if move > x else x - move
            if not abs(move) > 1e-9 * t:
                break
        return x

    def _turning_points(self, mu: float) -> tuple[float, float]:
        """Solve h′(x) = 0, which is the cubic u³ − μ²u + μ²ε = 0 in u = x² + ε."""
        angle = math.asin(min(1.5 * math.sqrt(3) * self.eps / mu, 1)) / 3
        low, high = (2 * mu / math.sqrt(3) * math.sin(a) for a in (angle, math.pi / 3 - angle))
        return low**1.5 / mu, high**1.5 / mu


PENALTIES = {"log": LogPenalty, "mcp": MCP, "scad": SCAD, "tl1": TL1, "l1": L1}


@trusted
@dataclass(frozen=True)
class ExceptLast:
    """A penalty on every entry but the last, for a loss with `intercept=True`.

    Examples
    --------
    >>> from wcadmm_lite.functions.penalties import L1, ExceptLast
    >>> ExceptLast(L1(1)).prox([3, 3], step=1)
    array([2., 3.])
    """

    penalty: Penalty

    def __call__(self, x: ArrayLike) -> float:
        return self.penalty(real_array("x", x).ravel()[:-1])

    def prox(self, y: ArrayLike, step: float) -> Array:
        """Return the penalty's prox of y[:-1], followed by y[-1]."""
        y = real_array("y", y)
        return np.append(self.penalty.prox(y.ravel()[:-1], step), y.flat[-1]).reshape(y.shape)

    @property
    def modulus(self) -> float:
        """The penalty's modulus."""
        return self.penalty.modulus
