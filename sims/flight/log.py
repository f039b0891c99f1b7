"""Flies burns as they really fire, and keeps the log. Nothing else advances a satellite's true state."""

import heapq
import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from deadband.kernel.burns.budget import drawn_kg
from deadband.kernel.burns.firing import fire
from deadband.kernel.burns.request import TICK_S, BurnRequest
from deadband.kernel.burns.rules import BurnRules
from deadband.kernel.burns.timetable import Timetable
from deadband.kernel.burns.violations import violations
from deadband.kernel.constants import HOUR
from deadband.kernel.dynamics.propagator import TOLERANCE, propagate
from deadband.kernel.dynamics.thrust import Burn, ThrustArc, measure_burns, unbroken
from deadband.kernel.dynamics.trajectory import Trajectory
from deadband.kernel.errors import InputError, warn
from deadband.kernel.orbits.source import SAME_INSTANT_S
from deadband.kernel.spacecraft.model import Vehicle
from deadband.kernel.time import format_time, round_time
from deadband.sims.flight.endings import CameDown, RanDry
from deadband.sims.flight.errors import Dispersion, ErrorsTable
from deadband.sims.flight.record import Flight
from deadband.sims.flight.resizing import within_rules
from deadband.sims.flight.schedule import Schedule
from deadband.sims.flight.state import FlightState

# A request is fired from the true vehicle; a burn is one that `fire` gave a planner.
Order = BurnRequest | Burn
Monitor = Callable[[Trajectory], float | None]  # sees each new piece, and may give a time at which to stop
_MOST_REFILLS = 200  # each shrinks the error to the share of the mass that the burns spend


class FlightLog:
    """Planners see only `estimate()`. Give each satellite of a fleet its own `stream` of errors."""

    def __init__(
        self,
        start: FlightState,
        rules: BurnRules | None = None,
        errors: ErrorsTable | None = None,
        *,
        schedule: Schedule | None = None,
        stream: int = 0,
        tolerance: float = TOLERANCE,
        drains_dry: bool = False,  # whether a burn that cannot be finished still fires until its feed is empty
    ) -> None:
        self.start = self.now = start
        self.rules, self.schedule, self.has_errors = (
            rules or BurnRules(),
            schedule or Schedule(),
            errors is not None,
        )
        self.burns: list[Burn] = []
        self.dry: RanDry | None = None
        self._dispersion = Dispersion(errors or ErrorsTable(), stream)
        self.true_forces = self._dispersion.true_forces(start.forces)
        self._tolerance, self._drains_dry = tolerance, drains_dry
        self._pieces: list[Trajectory] = []
        self._running: list[Burn] = []  # begun in an earlier piece; the vehicle has paid for them already
        self._mass_kg = start.mass_kg

    @property
    def name(self) -> str:
        return self.start.identity.name

    @property
    def tt(self) -> float:
        return self.now.tt

    @property
    def vehicle(self) -> Vehicle:
        return self.now.require_vehicle()

    @property
    def path(self) -> Trajectory | None:
        return Trajectory.join(self._pieces) if self._pieces else None

    def estimate(self) -> FlightState:
        """The present, as a new orbit determination sees it."""
        state = self._dispersion.estimate(self.now.state)
        return self.now if state is self.now.state else replace(self.now, state=state)

    def look_ahead(self, seconds: float) -> Trajectory:
        """The true coast from now, which is not logged."""
        return propagate(self.true_forces, self.tt, self.now.state, self.tt + seconds, mass_kg=self._mass_kg)

    def expected(self, stop: float, foresees_failures: bool = True) -> list[Burn]:
        """The burns until then that are not the planner's to choose, as it must expect them."""
        vehicle, requests = self.now.vehicle, self.schedule.requests(self.tt, stop)
        if vehicle and vehicle.failures and not foresees_failures:
            vehicle = replace(
                vehicle, failures={k: tt for k, tt in vehicle.failures.items() if tt <= self.tt}
            )
        burns = (fire(request, vehicle) for request in requests)
        return [*self._running, *(b for b in burns if not vehicle or vehicle.works(b.thrusters, b.stop))]

    def fly(self, orders: Sequence[Order], until: float = -math.inf, monitor: Monitor | None = None) -> None:
        """Through these and the scheduled burns, and on to `until`. A request is kept inside that time.

        It stops before a burn that a feed cannot give, and raises RanDry; or raises CameDown.
        """
        until = float(round_time(max([until, self.tt, *(o.stop for o in orders if isinstance(o, Burn))])))
        burns, dry = self.commanded(orders, until)
        if dry:
            until = _end_of(burns, max(dry.tt, self.tt))
        if until > self.tt:
            piece = self._propagate(burns, until)
            if monitor and (leaves := monitor(piece)) is not None:
                burns, dry = [burn for burn in burns if burn.start < leaves], None
                until = _end_of(burns, max(leaves, self.tt + TICK_S))
                piece = self._propagate(burns, until)
            self._log(piece, burns, until)
        if dry:
            self.dry = dry
            raise dry

    def flown_back(self, until: float) -> Flight:
        """Back from the start to `until`, undoing the scheduled burns.

        A burn depends on the mass and pressure before it. So the propellant is put back, and the burns are fired
        forward from there, until they leave the vehicle as it is now.
        """
        now = self.start
        requests = sorted(self.schedule.requests(until, now.tt), key=_time_of)
        requests = [each for each in requests if each.seconds or each.tt > until]
        vehicle, returned_kg = now.vehicle, dict[str, float]()
        for _ in range(_MOST_REFILLS):
            burns, later = list[Burn](), vehicle
            for request in requests:
                if burn := self._fired(request, later, now.tt, burns):
                    burns.append(burn)
                    later = later and later.after([burn])
            last_kg, returned_kg = returned_kg, drawn_kg(burns)
            if not now.vehicle or all(
                abs(kg - last_kg.get(feed, 0.0)) < 1e-9 for feed, kg in returned_kg.items()
            ):
                break
            fired = {name for burn in burns for name in burn.thrusters}
            vehicle = replace(
                now.vehicle.drained({feed: -kg for feed, kg in returned_kg.items()}),
                last_fired={name: tt for name, tt in now.vehicle.last_fired.items() if name not in fired},
            )
        else:
            raise InputError("no earlier load of propellant gives the present mass after these burns")
        path = now.path_to(until, burns)
        if path.reentered and any(burn.start <= path.start for burn in burns):
            raise InputError(
                f"flown backward, {self.name} comes down at {format_time(path.start)} UTC, before its first burn"
            )
        return Flight(
            identity=now.identity,
            trajectory=path,
            forces=now.forces,
            vehicle=vehicle,
            burns=measure_burns(path, burns),
            planner=now.planner,
            backward=True,
        )

    def commanded(self, orders: Sequence[Order], until: float) -> tuple[list[Burn], RanDry | None]:
        """The burns as they really fire, in order, as far as the propellant goes."""
        stop = self.schedule.stop + TICK_S
        given = [
            each for each in self.schedule.requests(self.tt, until) if each.tt + (each.seconds or 0) <= stop
        ]
        burns: list[Burn] = []
        vehicle = self.now.vehicle
        for order in _in_order(orders, given):
            burn = order if isinstance(order, Burn) else self._fired(order, vehicle, until, burns)
            if burn is None:
                continue
            burn = self._executed(burn, vehicle)
            if vehicle and (feed := vehicle.short_feed(burn)) is not None:
                dry = RanDry(self.name, burn, vehicle, feed)
                last = burn.cut_to(dry.left_kg / dict(burn.feeds)[feed]) if self._drains_dry else None
                return [*burns, *filter(None, [last])], dry
            burns.append(burn)
            vehicle = vehicle and vehicle.after([burn])
        return burns, None

    def flight(self) -> Flight:
        """One that ended before it began shows an hour's coast, so that its products hold an orbit."""
        path, first = self.path or self.look_ahead(HOUR), self.start.vehicle
        burns = unbroken(self.burns)
        return Flight(
            identity=self.start.identity,
            trajectory=path,
            forces=self.start.forces,
            vehicle=self.now.vehicle,
            burns=measure_burns(path, burns),
            planner=self.start.planner,
            sources=self.start.sources,
            fitted_until=self.start.tt if self.start.off_plan_km is not None else None,
            violations=violations(self.rules, burns, path, first) if first else [],
            dry_feed=self.dry.feed if self.dry else None,
        )

    def _fired(
        self, request: BurnRequest, vehicle: Vehicle | None, until: float, earlier: list[Burn]
    ) -> Burn | None:
        burn, actuator = fire(request, vehicle), request.actuator
        if vehicle is None or actuator is None:
            return burn
        if not request.scheduled:
            kept = within_rules(request, burn, vehicle, self.rules, [*self.now.recent, *earlier])
            if kept is not request:
                request, burn = kept, fire(kept, vehicle)
            # Lighter or at a lower pressure than when it was planned, it may have left its place.
            seconds = burn.stop - burn.start
            shift = max(self.tt - burn.start, 0.0) + min(until - burn.stop, 0.0)
            start = burn.start + (shift * 1.01 + math.copysign(TICK_S, shift) if shift else 0.0)
            is_shared = self.schedule.repeats or vehicle.spacecraft.is_short_of_power
            if is_shared or vehicle.rested_at(actuator.group.thrusters) > start:
                start = Timetable(vehicle, self.schedule.spans).first_free(
                    actuator, start, seconds, 2 * TICK_S
                )
            if start >= until:
                return None  # the next plan makes up for it
            if start != burn.start:
                burn = fire(request._replace(tt=request.tt + start - burn.start), vehicle)
        if vehicle.works(burn.thrusters, burn.stop):
            return burn
        for name in burn.thrusters if request.scheduled else ():
            when = format_time(vehicle.failures[name], digits=0)
            warn(
                f"{name} of {self.name} fails on {when} UTC, so its scheduled burns are not flown from then on"
            )
        return None

    def _executed(self, burn: Burn, vehicle: Vehicle | None) -> Burn:
        fired = self._dispersion.executed(burn, vehicle)
        if fired is burn or not (
            vehicle and burn.thrusters and burn.thrusters[0] in vehicle.spacecraft.solid_motors
        ):
            return fired
        # A solid motor's error is in its Isp: it burns all its propellant, whatever that gives.
        (arc,), (commanded,) = fired.parts, burn.parts
        assert isinstance(arc, ThrustArc) and isinstance(commanded, ThrustArc)
        return replace(fired, parts=(arc._replace(flow_kg_s=commanded.flow_kg_s),))

    def _propagate(self, burns: list[Burn], until: float) -> Trajectory:
        return propagate(
            self.true_forces,
            self.tt,
            self.now.state,
            until,
            mass_kg=self._mass_kg,
            burns=[*self._running, *burns],
            tolerance=self._tolerance,
        )

    def _log(self, piece: Trajectory, burns: list[Burn], until: float) -> None:
        if piece.reentered:
            until, burns = piece.stop, [burn for burn in burns if burn.stop <= piece.stop + SAME_INSTANT_S]
        self._pieces.append(piece)
        self.burns += burns
        self._running = [burn for burn in (*self._running, *burns) if burn.stop > until + SAME_INSTANT_S]
        self.now = self.now.after(burns, until, piece.states(until))
        self._mass_kg = float(piece.mass_kg(until)) if self._running else self.now.mass_kg
        if piece.reentered:
            raise CameDown(self.name, until)


def _in_order(planned: Sequence[Order], scheduled: list[BurnRequest]) -> list[Order]:
    """The planner's own order is kept, and the scheduled burns are fitted into it."""
    if not scheduled:
        return list(planned)
    return list(heapq.merge(planned, sorted(scheduled, key=_time_of), key=_time_of))


def _time_of(order: Order) -> float:
    return order.start if isinstance(order, Burn) else order.tt


def _end_of(burns: list[Burn], tt: float) -> float:
    """`tt`, or when the burns are over. An impulse at a piece's very end would be left out of it."""
    return float(round_time(max([tt, *(max(burn.stop, burn.start + TICK_S) for burn in burns)])))
