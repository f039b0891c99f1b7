"""What an electric transfer reports."""

from functools import partial
from typing import Any

from deadband.formats.base.output import file_stem
from deadband.kernel.constants import DAY, HOUR
from deadband.kernel.wording import counted
from deadband.sims.kinds.transfer.electric import plots, tables
from deadband.sims.kinds.transfer.electric.survey import Steering, Survey
from deadband.sims.kinds.transfer.results import TransferRecord
from deadband.sims.kinds.transfer.sunlight import report_sunlight
from deadband.sims.planning.geo_targeting.results import budget
from deadband.sims.planning.low_thrust.raising import Raising
from deadband.sims.planning.low_thrust.shooting import Plan
from deadband.sims.scenario.outcome import Outcome, Plot

_MUCH_OVER_PLAN = 1.1  # the first plan leaves the longitude free, which matters in a transfer of days
# Round figures for the edges of the inner and the outer radiation belt.
_BELT_HEIGHTS_KM = (1_000, 10_000, 30_000)


def electric_outcome(survey: Survey, record: TransferRecord, raising: Raising, trade: list[Plan]) -> Outcome:
    flight, name, epoch = survey.flight, survey.flight.identity.name, raising.limits.epoch
    headline, summary = budget(flight)
    total = summary["delta_v_m_s"]["total"]
    trims = [flown.delta_v_m_s for flown in flight.burns if not flown.burn.steered]
    summary["delta_v_m_s"] |= {"main": total - sum(trims), "acquisition": sum(trims, 0.0)}
    summary |= {
        "method": "electric",
        "thrust_delta_v_m_s": sum((each.thrust_m_s for each in flight.burns), 0.0),
    }
    if trims:
        headline["Trims"] = f"{sum(trims):.2f} m/s in {counted(len(trims), 'burn')}"
    if record.arrival:
        summary["arrival"] = record.arrival.summary
    if record.binding:
        summary["binding_constraints"] = record.binding
    if raising.planner.quickest and (plan := raising.planner.first_plan):
        days, least = (plan.stop - epoch) / DAY, (raising.planner.quickest.stop - epoch) / DAY
        summary |= {
            "least_time_days": least,
            "plan": {"duration_days": days, "propellant_kg": plan.propellant_kg},
        }
        aim = f"least propellant; the least time is {least:.1f} days" if plan.coasts else "least time"
        headline["First plan"] = f"{plan.propellant_kg:.2f} kg in {days:.1f} days, for the {aim}"
        flown_kg = sum(each.burn.propellant_kg for each in flight.burns)
        if not (raising.planner.arrival or record.missed) and flown_kg > _MUCH_OVER_PLAN * plan.propellant_kg:
            headline["First plan"] += (
                f"; reaching the slot took {flown_kg / plan.propellant_kg - 1:.0%} more, "
                "which a longer transfer.duration may save"
            )
        if raising.planner.arrival and not (plan.coasts or record.missed):
            headline["Duration"] = (
                "left unused: no flight with coasts was found that kept it and saved propellant"
            )
    outcome = Outcome(
        verdict=record.missed or (record.arrival.verdict if record.arrival else ""),
        failed=bool(record.missed) or not (record.arrival and record.arrival.in_box),
        headline=headline,
        summary=summary,
        flights=[flight],
    )
    if survey.steering:
        _add_steering(outcome, survey, survey.steering, raising)
        _add_surroundings(outcome, survey)
    if trade:
        sheet = tables.trade_sheet(trade, epoch)
        spent = sum(each.burn.propellant_kg for each in flight.burns)
        flown = None if outcome.failed else (summary["duration_days"], spent)
        outcome.sheets.append(sheet)
        outcome.plots.append(
            Plot("trade", f"{name}: propellant against time", partial(plots.draw_trade, sheet, flown))
        )
    return outcome


def _add_steering(outcome: Outcome, survey: Survey, steering: Steering, raising: Raising) -> None:
    name, limits = survey.flight.identity.name, raising.limits
    history, sheet = tables.history_sheet(survey), tables.steering_sheet(survey, steering)
    own = [each.burn for each in survey.flight.burns if each.burn.thrusters == limits.engine.thrusters]
    hours = sum(burn.stop - burn.start for burn in own) / HOUR
    rate, sun = sheet.columns["turn_rate_deg_h"].max(), sheet.columns["sun_angle_deg"]
    outcome.summary |= {
        "engine": {"name": limits.engine.thrusters[0], "firing_hours": hours, "starts": len(own)},
        "max_turn_rate_deg_h": rate,
        "sun_angle_deg": {"min": sun.min(), "max": sun.max()},
        "min_height_km": survey.lowest[1],
        "max_apogee_height_km": history.columns["apogee_height_km"].max(),
    }
    in_shadow = "" if limits.rules.sunlit_by else "; it fires in eclipse too, unless burn_in_eclipse is false"
    outcome.headline |= {
        "Engine": f"{limits.engine.thrusters[0]} fires for {hours:.0f} h, with {counted(len(own), 'start')}{in_shadow}",
        "Steering": f"turns at up to {rate:.0f} deg/h, {sun.min():.0f} to {sun.max():.0f} deg from the Sun",
    }
    outcome.sheets += [history, sheet]
    outcome.files[f"{file_stem(name)}.aem"] = partial(tables.write_attitude, survey=survey, steering=steering)
    outcome.plots += [
        Plot(
            "transfer-orbit",
            f"{name}: apsides, inclination and mass",
            partial(plots.draw_orbit, survey, history),
            (9, 8),
        ),
        Plot(
            "steering",
            f"{name}: the thrust's direction",
            partial(plots.draw_steering, steering, sheet, limits.turn_rate),
            (9, 8),
        ),
    ]


def _add_surroundings(outcome: Outcome, survey: Survey) -> None:
    flight = survey.flight
    report_sunlight(outcome, [])
    low, middle, high = (sum(b - a for a, b in survey.spans_below(km)) / DAY for km in _BELT_HEIGHTS_KM)
    # The last passage of a finished transfer is its arrival.
    passages = sum(each.stop < flight.trajectory.stop for each in survey.passages)
    figures: dict[str, Any] = {
        "radiation_belts": {"below_days": low, "inner_days": middle - low, "outer_days": high - middle},
        "geo_belt": {"passages": passages, "within_km": survey.belt_km},
    }
    outcome.summary |= figures
    bottom, between, top = _BELT_HEIGHTS_KM
    outcome.headline |= {
        "Radiation belts": (
            f"{middle - low:.1f} days at heights of {bottom:,} to {between:,} km, "
            f"and {high - middle:.1f} from there to {top:,} km"
        ),
        "GEO belt": f"{counted(passages, 'passage')} within {survey.belt_km:g} km before the arrival; none is avoided",
    }
    outcome.sheets += [tables.passage_sheet(survey)]
    title = f"{flight.identity.name}: eclipses, and passages through the geostationary belt"
    outcome.plots.append(Plot("encounters", title, partial(plots.draw_encounters, survey), (9, 7)))
