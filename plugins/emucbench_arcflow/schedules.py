"""From a schedule to a flow on legs, and back."""

from collections import defaultdict

import numpy as np

from emucbench import Action, Instance, Schedule
from emucbench.toolkit import Floats
from emucbench_arcflow.graph import Graph
from emucbench_arcflow.legs import END, Legs, Recorder, source
from emucbench_arcflow.ragged import least_of_each


def to_legs(graph: Graph, schedule: Schedule) -> tuple[Legs, bool]:
    """Each UAV's legs, up to any move that the graph lacks, and whether all got to the end."""
    arrays, recorder = graph.arrays, Recorder(graph)
    starts = graph.start_kind * arrays.n_places + graph.place[graph.start_state]
    wanted = graph.kind * arrays.n_places + schedule.places[:, 0]
    uavs, states = np.arange(arrays.n_uavs), graph.start_state[starts.searchsorted(wanted)]
    legs = recorder.begin(source(graph.kind))
    recorder.step(legs, 0, states)
    for slot in range(1, arrays.n_slots + 1):
        action, place = schedule.actions[uavs, slot], schedule.places[uavs, slot]
        if slot > 1:
            leaving = (graph.place[states] < arrays.n_sites) & (action == Action.MOV)
            cut = graph.rested[states] | leaving
            hubs = (slot - 1) * graph.n_states + states[cut]
            recorder.end(legs[cut], hubs)
            legs = legs.copy()
            legs[cut] = recorder.begin(hubs)
        owner, head, work = graph.arcs_from(states)
        fits = np.flatnonzero(graph.place[head] == place[owner])
        # The graph has STAY in place of a recharge that gains nothing.
        differs = graph.actions(states[owner[fits]], head[fits], work[fits]) != action[owner[fits]]
        arc = fits[least_of_each(owner[fits], differs.astype(np.float64))]
        uavs, legs, tails, states = (
            uavs[owner[arc]],
            legs[owner[arc]],
            states[owner[arc]],
            head[arc],
        )
        recorder.step(legs, slot, states, graph.actions(tails, states, work[arc]))
    recorder.end(legs, np.full(len(legs), END))
    return recorder.legs(), len(uavs) == arrays.n_uavs


def idle_flow(graph: Graph, legs: Legs) -> Floats:
    """The flow of the whole fleet on legs of which no two share a tail."""
    flow, fleet = np.zeros(len(legs)), graph.fleet
    present = defaultdict(int, zip(source(np.arange(len(fleet))).tolist(), fleet, strict=True))
    for leg in np.argsort(legs.tail).tolist():
        flow[leg] = arrived = present.pop(int(legs.tail[leg]), 0)
        present[int(legs.head[leg])] += arrived
    return flow


def to_schedule(instance: Instance, graph: Graph, legs: Legs, flow: Floats) -> Schedule:
    """Hand the legs of a whole-numbered flow to the UAVs."""
    arrays = graph.arrays
    shape = (arrays.n_uavs, arrays.n_slots + 1)
    actions, places = np.zeros(shape, dtype=np.int8), np.zeros(shape, dtype=np.int32)
    life = arrays.cycles_max - arrays.cycles_initial
    waiting = defaultdict(list)
    for uav, hub in enumerate(source(graph.kind).tolist()):
        waiting[hub].append(uav)
    used = np.flatnonzero(flow > 0.5)
    slots, where = np.divmod(legs.steps.indices, arrays.n_places)
    for leg in used[np.argsort(legs.tail[used], kind="stable")].tolist():
        steps = slice(legs.steps.indptr[leg], legs.steps.indptr[leg + 1])
        codes, present = legs.steps.data[steps] - 1, waiting[int(legs.tail[leg])]
        recharges = np.count_nonzero(codes == Action.REC.value)
        if arrays.ageing:
            present.sort(key=life.__getitem__, reverse=not recharges)
        for _ in range(round(flow[leg])):
            uav = present.pop()
            actions[uav, slots[steps]], places[uav, slots[steps]] = codes, where[steps]
            life[uav] -= recharges
            waiting[int(legs.head[leg])].append(uav)

    # Coarse wear does not count long lives: a UAV that does wear out stays where it is.
    cycles = arrays.cycles_initial[:, None] + (actions == Action.REC.value).cumsum(axis=1)
    for uav in np.flatnonzero(cycles[:, -2] >= arrays.cycles_max).tolist():
        last = int(np.argmax(cycles[uav] >= arrays.cycles_max[uav]))
        actions[uav, last + 1 :], places[uav, last + 1 :] = Action.STAY.value, places[uav, last]
    return Schedule(instance, actions, places)
