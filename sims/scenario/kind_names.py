"""Which kind of scenario a file is."""

from deadband.formats.base.document import Document
from deadband.kernel.errors import nearest_hint

MISSION = "mission"
KINDS = (
    "propagate",
    "stationkeeping",
    "maneuver",
    "transfer",
    "relocation",
    "disposal",
    MISSION,
    "pointing",
    "link",
    "orbit-fit",
    "beacon",
)


def kind_of(document: Document) -> str:
    if "kind" not in document.data:
        raise document.error([], f"this is not a scenario, which names its kind: one of {', '.join(KINDS)}")
    kind = str(document.data["kind"]).strip().casefold()
    if kind not in KINDS:
        raise document.error(["kind"], f"there is no kind {kind!r}. {nearest_hint(kind, KINDS)}")
    return kind
