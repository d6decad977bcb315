"""A plain simulator with one queue of events, on names and true values. The kernels must agree with it."""

import heapq
import itertools
import math
from collections import defaultdict

from sercat.models.logic.functions import cover_of


def output(gate, values):
    return cover_of(gate.function, len(gate.inputs)).value(
        sum(values[net] << pin for pin, net in enumerate(gate.inputs))
    )


def settle(gates, sources, forced=None):
    values = dict(sources)
    for gate in gates:
        values[gate.net] = (forced or {}).get(gate.net, output(gate, values))
    return values


def readers_of(gates):
    readers = defaultdict(list)
    for gate in gates:
        for net in dict.fromkeys(gate.inputs):
            readers[net].append(gate)
    return readers


def simulate(readers, good, delay_ps, widths_ps):
    """When each net changes. `delay_ps` is by output net, pin and new value; `widths_ps` by struck net."""
    values, driven, computed, held = dict(good), dict(good), dict(good), set()
    sent, changes, cancelled, numbers = defaultdict(list), defaultdict(list), set(), itertools.count()
    queue = sorted(
        (t, next(numbers), net, what) for net, w in widths_ps.items() for t, what in ((0.0, "hold"), (w, "free"))
    )
    while queue:
        now, touched = queue[0][0], set()
        while queue and queue[0][0] == now:
            _, number, net, what = heapq.heappop(queue)
            if what in ("hold", "free"):
                held ^= {net}
            elif number not in cancelled:
                driven[net] = what
            touched.add(net)
        moved = {net for net in touched if values[net] != (not good[net] if net in held else driven[net])}
        for net in moved:
            values[net] = not values[net]
            changes[net].append(now)
        for gate in {gate for net in moved for gate in readers[net]}:
            if (value := output(gate, values)) == computed[gate.net]:
                continue
            computed[gate.net], last = value, sent[gate.net][-1][0] if sent[gate.net] else -math.inf
            if last >= now:
                cancelled.add(sent[gate.net].pop()[1])
            else:
                own = min(delay_ps[gate.net, pin, value] for pin, net in enumerate(gate.inputs) if net in moved)
                sent[gate.net].append((now + min(own, now - last), next(numbers)))
                heapq.heappush(queue, (*sent[gate.net][-1], gate.net, value))
    return changes


def is_latched(times_ps, strike_ps, clock_ps, setup_ps, hold_ps):
    return any(
        strike_ps + begins < edge * clock_ps + hold_ps and strike_ps + ends >= edge * clock_ps - setup_ps
        for begins, ends in zip(times_ps[::2], times_ps[1::2], strict=True)
        for edge in range(math.ceil((strike_ps + ends) / clock_ps) + 2)
    )
