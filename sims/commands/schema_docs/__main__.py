"""Run from the root of a checkout, as `make reference` does."""

import json
from pathlib import Path

from deadband.formats.base.output import write_text
from deadband.sims.commands.schema_docs.json_schema import json_schema
from deadband.sims.commands.schema_docs.key_page import key_page

schema = json_schema()
write_text(Path("spacecraft_data/deadband.schema.json"), json.dumps(schema, indent=1) + "\n")
write_text(Path("docs/keys.md"), key_page(schema))
