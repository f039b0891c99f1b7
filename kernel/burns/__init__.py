"""The one path of every burn: choosing thrusters, firing them, the rules, and the propellant.

docs/architecture.md follows one burn through it. Beyond what that shows:

- A linear program chooses among all the actuators, at the costs that `prices` gives.
- `Timetable` tells when a thruster is taken, by another burn or by its restart delay.
- Arcs last whole milliseconds or pulses. A request with a `steering` law becomes a chain of them.
- Where blowdown or pulses take a burn just outside its rules, the log resizes it, and the next plan makes up the
  difference.
"""
