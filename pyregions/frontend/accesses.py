"""What each node of a flow graph does to variables, in the core's terms."""

from __future__ import annotations

from ..core import ssa
from ..core.dataflow import bits
from .flow import START, Flow
from .opcodes import DELETE, MAY_WRITE, READ
from .unbound import bound_on_entry


def accesses_of(flow: Flow) -> list[list[ssa.Access]]:
    """A site is an instruction's index. A `del` has a second one, a listing's length later."""
    roles, args = flow.listing.roles, flow.listing.args
    accesses = []
    for items in flow.items:
        steps: list[ssa.Access] = []
        for i in items:
            role = roles[i]
            if role < READ:
                continue
            if role > DELETE:
                steps.append((ssa.MAY_WRITE if role == MAY_WRITE else ssa.WRITE, args[i], i))
            else:
                steps.append((ssa.READ, args[i], i))
                if role == DELETE:
                    steps.append((ssa.WRITE, args[i], len(roles) + i))
        accesses.append(steps)
    parameters = 2 * len(roles)
    accesses[START] = [(ssa.WRITE, v, parameters + v) for v in bits(bound_on_entry(flow.listing))]
    return accesses
