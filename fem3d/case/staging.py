"""Checks that each phase can do what it says, and warnings where it would do nothing."""

from collections.abc import Collection
from typing import TYPE_CHECKING

from fem3d.case.bodies import ground_levels
from fem3d.case.stages import Stage

if TYPE_CHECKING:
    from fem3d.case.case import Case


def _starts_active(case: "Case", name: str) -> bool | None:
    """Whether a volume or a layer is there at the start; None if it is partly, or if only the mesh can tell."""
    if name not in case.volumes:
        return True
    if not case.boreholes or (levels := case.volumes[name].z) is None:
        return None
    _, lowest, highest = ground_levels(case)
    return True if levels[1] <= lowest else False if levels[0] >= highest else None


def _is_on(case: "Case", stage: Stage | None, name: str, objects: Collection[str]) -> bool | None:
    if name in objects:
        return stage is not None and name in stage.active
    switched = stage.switched if stage else ()
    if not switched:
        return _starts_active(case, name)
    return switched[-1][1] if switched[-1][0] == name else None  # volumes may overlap


def _check_switches(case: "Case", index: int, stage: Stage, before: Stage | None) -> None:
    phase, objects = stage.phase, case.objects()
    for key, names, state in (("activate", phase.activate, True), ("deactivate", phase.deactivate, False)):
        refills = state and any(name not in objects for name in phase.deactivate)
        for name in names:
            if _is_on(case, before, name, objects) is state and not (refills and name not in objects):
                now = "active" if state else "inactive"
                hint = " Soil is dug with deactivate." if state and name in case.volumes else ""
                case.warn(("phases", index, key), f"'{name}' is {now} already, so this changes nothing.{hint}")
    for name in phase.activate:
        is_fill = name in case.volumes and _starts_active(case, name) is False
        if is_fill and case.volumes[name].material is None and name not in dict(stage.assigned):
            remedy = f"Add assign: {{{name}: MATERIAL}} to the phase, or give the volume a material."
            raise case.error(("phases", index, "activate"), f"the fill '{name}' has no material", remedy)
    if phase.type == "k0" and (early := sorted(stage.active)):
        text = f"what '{early[0]}' does in a k0 phase is not counted as settlement: activate it in a later phase"
        case.warn(("phases", index, "activate"), text)


def _materials_in_use(case: "Case", stage: Stage) -> set[str]:
    assigned, switched = dict(stage.assigned), dict(stage.switched)
    layers = [] if case.mesh.file else [layer for hole in case.boreholes.values() for layer in hole.layers]
    own = {layer.name: layer.material for layer in layers if layer.name not in assigned}
    own |= {name: each.material for name, each in case.volumes.items() if each.material and name in switched}
    return {material for name, material in (own | assigned).items() if switched.get(name, True)}


def _check_flow(case: "Case", index: int, stage: Stage) -> None:
    used = {name: case.materials[name] for name in sorted(_materials_in_use(case, stage))}
    for name, material in used.items():
        if material.drainage in ("undrained_a", "undrained_b") and not material.given("k", "cv"):
            cause = f"is {material.drainage} with no permeability, but phase '{stage.phase.name}' consolidates"
            raise case.error(("materials", name), cause, "Give k (m/day, or with a unit: 1e-9 m/s) or cv.")
    if used and not any(material.given("k", "cv") for material in used.values()):
        case.warn(("phases", index), "no material has k or cv, so no excess pore pressure forms in this phase")
    elif used and "open" not in case.flow.values() and all(material.given("k", "cv") for material in used.values()):
        case.warn(("flow",), "every face is closed, so no water can leave the model")


def _check_held(case: "Case") -> None:
    supports = case.boundaries.model_dump()
    if "fixed" in supports.values() or case.mesh.file:
        return
    for axis in "xyz":
        rollers = [face for face, support in supports.items() if face[0] == axis and support == "roller"]
        if not rollers and not any(getattr(each, f"u{axis}") is not None for each in case.displacements.values()):
            remedy = f"Make a face fixed, or {axis}min a roller."
            raise case.error(("boundaries",), f"nothing stops the whole model from moving along {axis}", remedy)


def check_staging(case: "Case") -> None:
    """Raises InputError at the first phase that cannot run as written."""
    _check_held(case)
    stages = {stage.phase.name: stage for stage in case.stages()}
    for index, stage in enumerate(stages.values()):
        _check_switches(case, index, stage, stages.get(stage.parent or ""))
        if stage.phase.type == "consolidation":
            _check_flow(case, index, stage)
    used = {name for phase in case.phases for name in (*phase.activate, *phase.deactivate, *phase.assign)}
    used |= {name for phase in case.phases for name in phase.dry or ()}
    for name, section in (case.objects() | dict.fromkeys(case.volumes, "volumes")).items():
        if stages and name not in used and not (section == "volumes" and case.mesh.file):
            case.warn((section, name), "no phase activates it, so it plays no part")
