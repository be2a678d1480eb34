"""Proofs for every admissible f and g, from the same generators that run on numbers.

`vectors`, `recording`, `memory` and `trace` turn a generator into formulas in the symbols of
`names`. The search, in `program`, `sdp`, `rounding` and `lyapunov`, only makes proposals, which
`checker` tests exactly; its docstring lists all that a proof trusts. `proving`, `certifying` and
`convergence` put the two together, `refuting` and `divergence` find counterexamples, and `limits`
says where each part stops.
"""
