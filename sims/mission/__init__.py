"""Scenarios that follow one another, flown as one mission.

A later `start` is coasted to, and satellites keep the names that the first file gives them. A `propellant` that
a later phase states replaces what was left, with a warning; under a `[budget]` it is refused. In `delta_v_m_s`,
a transfer and a disposal count under `other`. With several feeds, budget-feeds.csv has a row for each phase and
feed.
"""
