"""The whole proof: the sum rule, and an upper bound on its integral over all energies and spins.

Let sign be 1 for an upper bound and -1 for a lower one. With the held combinations H_k, their
values h_k and their Lagrange multipliers m_k, define

    G = sign goal - sum_k m_k H_k,        allowed = sign bound - sum_k m_k h_k.

If m_k H_k <= m_k h_k for each k, an amplitude with G <= allowed obeys the bound. For an equality
that is so with any m_k, and for an inequality if m_k has the right sign. By lemmas 1 and 2 of
docs/certificates.md, G is at most the integral that `kernels` defines, provided that the checks of
`sum_rule` pass. So the bound is proved if that integral is at most `allowed`.
"""

from collections.abc import Callable, Iterator
from contextlib import closing
from fractions import Fraction

from flint import ctx

from dispboot.verifier import sum_rule
from dispboot.verifier.certificate import RELATIONS, Certificate, Unproved
from dispboot.verifier.cover import Cover, Outcome, Task
from dispboot.verifier.kernels import Kernel
from dispboot.verifier.terms import Terms
from dispboot.verifier.workers import Workers

# A watcher is called after each cell, and several times a second while it waits for workers. It is
# given the share of the pieces that is done, the description of the latest region, and the
# processor time of all workers in seconds. It may raise an exception to end the proof.
Watcher = Callable[[float, str, float], None]


def prove(certificate: Certificate, watch: Watcher = lambda *_: None, cores: int = 1) -> Fraction:
    """Prove the certificate's bound, and return by how much it could be tightened.

    A bound on |g| is proved as one on g**2, and the returned margin is then one of g**2. Raise
    `Unproved` if any step fails. Neither the margin nor the failure depends on `cores`, the number
    of processes that share the work.
    """
    if cores < 1:
        raise ValueError(f"a proof needs at least one core; got {cores}")
    sign, bound = (1 if certificate.sense == "max" else -1), Fraction(certificate.bound)
    weights: Terms = {}
    for name, weight in certificate.goal.items():
        if name.startswith("|"):
            name, bound = f"{name[1:-1]}^2", bound * bound
        weights[name] = sign * weight
    allowed = sign * bound
    # No squared coupling is negative, so a sum of them with weights <= 0 needs no sum rule.
    if allowed >= 0 and all(name.endswith("^2") and w <= 0 for name, w in weights.items()):
        return allowed
    for terms, relation, value, multiplier in certificate.held:
        if RELATIONS[relation] * multiplier < 0:
            raise Unproved("the multiplier of an inequality has the wrong sign")
        allowed -= multiplier * value
        for name, weight in terms.items():
            weights[name] = weights.get(name, 0) - multiplier * weight
    sum_rule.check_lines(certificate)
    sum_rule.check_residues(certificate.lines, weights)
    with ctx.workprec(certificate.bits):
        sum_rule.check_poles(certificate, [Kernel(line) for line in certificate.lines], weights)
        cover = Cover(certificate)
        with closing(Workers(certificate, cover, cores)) as workers:
            return allowed - _integral(len(cover.pieces), workers, allowed, watch)


def _integral(pieces: int, workers: Workers, allowed: Fraction, watch: Watcher) -> Fraction:
    """Return an upper bound on the integral over so many pieces, which is at most `allowed`.

    At every step, the integral is at most `total` plus the waves of the tasks in `stack`. The
    outcomes are added in the order of that stack, whichever arrives first. No part is negative, so
    `Unproved` is raised as soon as the running total passes `allowed`.
    """
    stack = [Task(piece) for piece in reversed(range(pieces))]
    known: dict[Task, Outcome] = {}
    total, largest, done, region = Fraction(0), (0.0, ""), 0.0, "no region yet"
    while stack:
        if stack[-1] not in known:
            known |= workers.work(_wanted(stack, known))
        else:
            outcome = known.pop(task := stack.pop())
            total, largest = total + outcome.total, max(largest, outcome.largest)
            if total > allowed:
                part = f"; the largest part is {largest[1]}" if largest[1] else ""
                raise Unproved(f"its integral is too large{part}")
            if outcome.fault:
                raise Unproved(outcome.fault)
            stack += reversed(outcome.left)
            done, region = float(task.piece + 1 - task.end) / pieces, outcome.largest[1] or region
        watch(done, region, sum(workers.seconds.values()))
    return total


def _wanted(stack: list[Task], known: dict[Task, Outcome]) -> Iterator[Task]:
    """Yield the tasks whose outcome is not `known` yet, in the order in which it will be added."""
    for task in reversed(stack):
        if task in known:
            yield from _wanted(known[task].left[::-1], known)
        else:
            yield task
