"""The launcher's errors: how far the orbit at separation is from the one that was ordered."""

import math
from dataclasses import replace
from typing import Annotated, Literal, Self, get_args

import numpy as np
from pydantic import Field, model_validator

from deadband.formats.schema.fields import Angle, Length, NotNegative, Positive, Seed, Table, angle_within
from deadband.kernel.arrays import Array
from deadband.kernel.earth.frames import from_gcrf, to_gcrf
from deadband.kernel.errors import InputError
from deadband.kernel.orbits.elements import Keplerian
from deadband.kernel.orbits.kepler import mean_from_true

Element = Literal[
    "perigee_height",
    "apogee_height",
    "semi_major_axis",
    "eccentricity",
    "inclination",
    "argument_of_perigee",
    "node_longitude",
    "raan",
    "true_anomaly",
]
_ELEMENTS: tuple[Element, ...] = get_args(Element)
_STREAM = 2**31  # apart from those of [errors], which count a fleet's members
_ROUNDING = 0.01  # a matrix that is printed to two decimals can have an eigenvalue this far under zero
_Distance = Annotated[Length, NotNegative]
_Turn = Annotated[Angle, angle_within(0, 30)]


class InjectionTable(Table):
    """Gaussian errors of the osculating elements of [orbit], on the true equator. One draw is flown."""

    seed: Seed = 0
    """The same seed gives the same errors."""
    sigmas: Annotated[float, Positive] = 1.0
    """How many sigmas each figure is; some manuals give 3."""
    perigee_height: _Distance = 0.0
    """With `apogee_height`, in place of the next two."""
    apogee_height: _Distance = 0.0
    """Of the apogee."""
    semi_major_axis: _Distance = 0.0
    """Of the semi-major axis."""
    eccentricity: Annotated[float, Field(ge=0, le=0.1)] = 0.0
    """Of the eccentricity."""
    inclination: _Turn = 0.0
    """Of the inclination."""
    argument_of_perigee: _Turn = 0.0
    """Of the argument of perigee."""
    node_longitude: _Turn = 0.0
    """Of the ascending node."""
    raan: _Turn = 0.0
    """In place of `node_longitude`."""
    true_anomaly: _Turn = 0.0
    """Of the place along the orbit."""
    correlated: tuple[Element, ...] = ()
    """The keys that the rows and columns of `correlation` stand for."""
    correlation: tuple[tuple[Annotated[float, Field(ge=-1, le=1)], ...], ...] = ()
    """Their correlation coefficients, row by row. Without it the errors are independent."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if (self.perigee_height or self.apogee_height) and (self.semi_major_axis or self.eccentricity):
            raise InputError("give errors of the two heights, or of semi_major_axis and eccentricity")
        if self.node_longitude and self.raan:
            raise InputError("give one of node_longitude and raan")
        size = len(self.correlated)
        if len(set(self.correlated)) < size or [len(row) for row in self.correlation] != [size] * size:
            raise InputError("correlation has a row and a column for each key that `correlated` lists once")
        if absent := [key for key in self.correlated if key not in self.model_fields_set]:
            raise InputError(f"{absent[0]} is correlated, but has no error")
        matrix = self._matrix()
        if not (np.allclose(matrix, matrix.T) and np.allclose(np.diag(matrix), 1)):
            raise InputError("correlation is symmetric, with 1 on its diagonal")
        if np.linalg.eigvalsh(matrix)[0] < -_ROUNDING:
            raise InputError("no errors can have this correlation: the matrix has a negative eigenvalue")
        return self

    def drawn(self) -> dict[str, float]:
        """Independent normal draws times the square root of the correlation matrix have that correlation."""
        generator = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(_STREAM,)))
        values, vectors = np.linalg.eigh(self._matrix())
        root = vectors * np.sqrt(np.maximum(values, 0.0)) @ vectors.T
        draws = (root @ generator.standard_normal(len(_ELEMENTS)) / self.sigmas).tolist()
        return {key: getattr(self, key) * draw for key, draw in zip(_ELEMENTS, draws, strict=True)}

    def applied_to(self, tt: float, state: Array) -> Array:
        error, ordered = self.drawn(), Keplerian.from_state(from_gcrf(tt, state, "TOD"))
        low, high = error["perigee_height"], error["apogee_height"]
        axis = ordered.semi_major_axis_km + error["semi_major_axis"] + (low + high) / 2
        eccentricity = ordered.eccentricity + error["eccentricity"]
        if low or high:
            eccentricity = (ordered.semi_major_axis_km * eccentricity + (high - low) / 2) / axis
        if axis <= 0 or abs(eccentricity) >= 1:
            raise InputError("injection errors need an orbit that is closed, and stays so")
        swapped = math.pi * (eccentricity < 0)  # the perigee of a round orbit has risen above its apogee
        anomaly = ordered.true_anomaly + error["true_anomaly"] - swapped
        reached = replace(
            ordered,
            semi_major_axis_km=axis,
            eccentricity=abs(eccentricity),
            inclination=ordered.inclination + error["inclination"],
            raan=ordered.raan + error["raan"] + error["node_longitude"],
            argument_of_perigee=ordered.argument_of_perigee + error["argument_of_perigee"] + swapped,
            mean_anomaly=mean_from_true(anomaly, abs(eccentricity)),
        )
        return to_gcrf(tt, reached.to_state(), "TOD")

    def _matrix(self) -> Array:
        matrix, places = np.eye(len(_ELEMENTS)), [_ELEMENTS.index(key) for key in self.correlated]
        if places:
            matrix[np.ix_(places, places)] = self.correlation
        return matrix
