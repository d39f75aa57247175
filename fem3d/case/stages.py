"""Phases with their inheritance resolved."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from fem3d.case.phases import Phase


@dataclass(frozen=True)
class Stage:
    """The whole state of construction at the end of a phase."""

    phase: Phase
    parent: str | None = None
    active: frozenset[str] = frozenset()  # structures, loads and displacements
    switched: tuple[tuple[str, bool], ...] = ()  # volumes and layers turned on or off since the start, in order
    assigned: tuple[tuple[str, str], ...] = ()  # volumes and layers given a material since the start, in order
    factors: dict[str, float] = field(default_factory=dict)  # on loads and displacements; 1 when absent
    dry: frozenset[str] = frozenset()
    water_depth: float | None = None  # None: that of the boreholes


def _after(before: Stage, phase: Phase, parent: str | None, objects: Collection[str]) -> Stage:
    switches = [(name, False) for name in phase.deactivate] + [(name, True) for name in phase.activate]
    return Stage(
        phase=phase,
        parent=parent,
        active=(before.active - set(phase.deactivate)) | {name for name in phase.activate if name in objects},
        switched=(*before.switched, *(switch for switch in switches if switch[0] not in objects)),
        assigned=(*before.assigned, *phase.assign.items()),
        factors=before.factors | phase.factors,
        dry=before.dry if phase.dry is None else frozenset(phase.dry),
        water_depth=before.water_depth if phase.water_depth is None else phase.water_depth,
    )


def resolve_stages(phases: Sequence[Phase], objects: Collection[str]) -> tuple[Stage, ...]:
    """A stage for each phase. `objects` are the names that are not soil.

    A safety phase leaves failed ground behind, so the phase after it starts from the safety phase's own parent.
    """
    stages: dict[str, Stage] = {}
    previous: str | None = None
    for phase in phases:
        parent = phase.start_from or previous
        stages[phase.name] = _after(stages[parent] if parent else Stage(phase), phase, parent, objects)
        previous = parent if phase.type == "safety" else phase.name
    return tuple(stages.values())
