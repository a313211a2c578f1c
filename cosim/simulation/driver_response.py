"""What the equipment's state means to a driver at each stop line."""

from cosim.core.events import NEVER, GateState, Permission
from cosim.equipment.assembly import Equipment
from cosim.model.site import Site
from cosim.street.build.blueprint import Blueprint, LeftLanes, StopLine
from cosim.street.gate_view import GateView
from cosim.street.lights import unsignalled


def permissions(
    site: Site, blueprint: Blueprint, equipment: Equipment, now_ms: int
) -> tuple[dict[StopLine | None, Permission | GateView], int]:
    """What each stop line shows, and when one will change with nothing being logged."""
    shown: dict[StopLine | None, Permission | GateView] = {}
    for name, cabinet in equipment.cabinets.items():
        for written, permission in cabinet.permissions().items():
            shown[site.movement_of(name, written)] = permission
    changes_ms, views = [NEVER], {}
    for name in site.crossings:
        obstacle, obstacle_until_ms = obstacle_at(equipment, name, now_ms)
        warning, warning_until_ms = _warning(site, equipment, name, now_ms)
        changes_ms += [obstacle_until_ms, warning_until_ms]
        flashing = equipment.railroad.devices[name].flashing_since_ms is not None
        views[name] = GateView(min(warning, obstacle), obstacle, Permission.GO, flashing)
    for gate in blueprint.gates:
        view = views[gate.crossing]
        controller = site.controller_of(site.network.approaches[gate.approach].place)
        if movement := gate.movement:
            signal = shown.get(
                movement, unsignalled(site.street.intersections[movement.place], movement.name)
            )
            assert isinstance(signal, Permission)
            shown[movement] = view._replace(signal=signal, at_intersection=True)
        elif controller and gate.toward_stop_line:
            before_tracks = equipment.cabinets[controller].permission_before_tracks
            shown[gate] = view._replace(signal=before_tracks(gate.approach))
            shown[LeftLanes(gate)] = view._replace(signal=before_tracks(gate.approach, left=True))
        else:
            shown[gate] = view
    for gate in blueprint.exit_gates:
        blocked, until_ms = equipment.exit_gates[gate.crossing].blocks(now_ms)
        changes_ms.append(until_ms)
        shown[gate] = Permission.STOP if blocked else Permission.GO
    return shown, min(changes_ms)


def obstacle_at(equipment: Equipment, crossing: str, now_ms: int) -> tuple[Permission, int]:
    """A train on the roadway, or an arm more than half way across it, stops everyone."""
    devices = equipment.railroad.devices[crossing]
    if equipment.railroad.fleet.on_roadway(crossing) or devices.gates is GateState.DOWN:
        return Permission.STOP, NEVER
    if devices.gates is GateState.LOWERING:
        across_ms = devices.half_lowered_ms()
        return (Permission.GO, across_ms) if now_ms < across_ms else (Permission.STOP, NEVER)
    if devices.gates is GateState.RAISING and now_ms < (clear_ms := devices.half_risen_ms()):
        return Permission.STOP, clear_ms
    return Permission.GO, NEVER


def _warning(
    site: Site, equipment: Equipment, crossing: str, now_ms: int
) -> tuple[Permission, int]:
    """Drivers take the flashers for a yellow, and then moving arms for a red."""
    devices, drivers = equipment.railroad.devices[crossing], site.drivers
    since_ms = devices.flashing_since_ms
    if since_ms is None:
        return Permission.GO, NEVER
    if now_ms < (noticed_ms := since_ms + drivers.flasher_reaction_ms):
        return Permission.GO, noticed_ms
    if devices.gates is GateState.LOWERING:
        return Permission.STOP, NEVER
    if now_ms < (waited_ms := since_ms + drivers.flasher_wait_ms):
        return Permission.STOP_IF_ABLE, waited_ms
    return Permission.AFTER_STOPPING, NEVER
