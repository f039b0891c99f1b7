from astropy.utils import iers
from hypothesis import settings

# astropy is an outside judge in these tests, and must not fetch tables.
iers.conf.auto_download = False
iers.conf.auto_max_age = None

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
