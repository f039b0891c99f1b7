"""The keys that scenarios share."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from deadband.formats.schema.definitions import Definitions
from deadband.formats.schema.fields import AnyCase, Days, Duration, Frame, Name, Table, Time
from deadband.formats.schema.forces import ForcesTable
from deadband.formats.schema.orbit import OrbitTable
from deadband.formats.schema.vehicle import VehicleKeys
from deadband.kernel.constants import YEAR
from deadband.kernel.errors import InputError
from deadband.kernel.orbits.sampling import MOST_STATES, TooManyStatesError
from deadband.kernel.time import round_time
from deadband.sims.flight.injection import InjectionTable
from deadband.sims.scenario.budget_keys import BudgetTable
from deadband.sims.scenario.event_keys import EventsTable
from deadband.sims.scenario.kind_names import MISSION
from deadband.sims.scenario.screen_keys import ScreenTable
from deadband.sims.scenario.study_keys import StudyTable

MOST_YEARS = 150
Product = Annotated[
    Literal["oem", "netcdf", "tle", "spk", "opm", "i11", "stk", "csv", "plots", "svg", "pdf", "report"],
    AnyCase,
]
_USUAL_PRODUCTS = {"oem", "netcdf", "tle", "plots", "report"}


def _within_limit(seconds: float) -> float:
    if not 1e-3 <= abs(seconds) <= MOST_YEARS * YEAR:
        raise InputError(f"a run lasts between a millisecond and {MOST_YEARS} years")
    return seconds


class ProductsTable(Table):
    add: tuple[Product, ...] = ()
    """Products beyond the usual oem, netcdf, tle, plots and report. Add svg or pdf for plots in that format."""
    drop: tuple[Product, ...] = ()
    """Products to leave out."""
    step: Annotated[Duration, Field(ge=1e-3)] | None = None
    """Between ephemeris states; by default short enough to interpolate within 1 m."""
    frame: Frame = "GCRF"
    """Of the ephemeris files."""

    @property
    def wanted(self) -> set[str]:
        return (_USUAL_PRODUCTS | set(self.add)) - set(self.drop)


class BaseScenario(Definitions):
    kind: str
    """What to do; it decides which other keys the scenario has."""
    title: str | None = None
    """One line, for the report."""
    products: ProductsTable = Field(default_factory=ProductsTable)
    """Which files to write."""
    study: StudyTable | None = None
    """Runs the scenario many times: Monte Carlo draws, and sweeps over its keys."""


class FlightScenario(BaseScenario, VehicleKeys):
    """A scenario about a satellite and its orbit."""

    satellite: Name | None = None
    """A spacecraft or orbit in the pool, by name or catalogue number."""
    name: Name | None = None
    """What the products call the satellite, where it is one of its own built like that spacecraft."""
    follows: str | None = None
    """A scenario to fly first. This one starts where that ends, and the summary adds them up."""
    start: Time | None = None
    """By default the orbit's epoch."""
    orbit: OrbitTable | None = None
    """By default the satellite's orbit in the pool."""
    forces: ForcesTable = Field(default_factory=ForcesTable)
    """What acts on the satellite."""
    events: EventsTable | None = None
    """Eclipses, Sun outages and other events to find on the path that is flown."""
    screen: ScreenTable | None = None
    """A catalogue whose close approaches to that path are listed."""
    injection_errors: InjectionTable | None = None
    """The launcher's errors of [orbit]."""
    budget: BudgetTable | None = None
    """Margins, attitude control and residuals, and what to size with them."""

    @model_validator(mode="after")
    def _has_an_orbit_to_miss(self) -> Self:
        kind = self.kind.strip().casefold()
        if self.injection_errors and kind in ("orbit-fit", "link", "pointing"):
            raise InputError(f"injection_errors have no place in a scenario of kind {kind}")
        if self.injection_errors and not self.orbit and kind != MISSION:
            raise InputError("injection_errors belong beside the [orbit] that the launcher aims at")
        return self


class TimedScenario(FlightScenario):
    duration: Annotated[Days, AfterValidator(_within_limit)] | None = None
    """How long to fly; in a propagation, negative flies backward."""
    stop: Time | None = None
    """In place of `duration`."""

    def stop_after(self, start: float, may_go_back: bool = False) -> float:
        if (self.duration is None) == (self.stop is None):
            raise InputError("give one of duration and stop")
        stop = start + (self.duration or 0.0) if self.stop is None else self.stop
        if stop <= start and not may_go_back:
            raise InputError("the run would stop before it starts")
        _within_limit(stop - start)
        if self.products.step and (count := abs(stop - start) / self.products.step) > MOST_STATES:
            raise InputError(f"at this products.step, {TooManyStatesError(count)}")
        return float(round_time(stop))
