"""The one path of every burn: choosing thrusters, firing them, the rules, and the propellant.

1. The planner looks. `FlightLog.estimate()` gives it the time, orbit, forces and `Vehicle`, with any errors of
   orbit knowledge.
2. The thrusters are chosen. An `Actuator` is working thrusters that fire together. `allocate` prefers one whose
   feed holds enough, then one that is quick enough, then one that needs no turn, and then the greatest exhaust
   velocity times the cosine of the cant. A linear program chooses among all, at the costs that `prices` gives.
3. The rules place it. Optimisers read `BurnRules` as signed margins, and linear programs as closed spans.
   `Timetable` tells when a thruster is taken, by another burn or by its restart delay.
4. It is requested. `FlightLog.fly` merges the planner's `BurnRequest`s with the scheduled burns, and drops
   those of a thruster that has failed.
5. It is fired. `fire` turns a request and the true vehicle into a `Burn`: arcs of constant thrust, in whole
   milliseconds or pulses, and each feed's share. It changes nothing, so planners also call it to try a plan. A
   request with a `steering` law becomes a chain of arcs. Where blowdown or pulses take a burn just outside its
   rules, the log resizes it, and the next plan makes up the difference.
6. It is flown. The log applies the errors and propagates, and `Vehicle.after` drains the feeds. A feed that is
   short ends the flight with `RanDry`.
7. It is judged and counted. `violations` checks the burns as flown, whatever the planner intended, and `budget`
   counts the propellant by feed.

tests/sims/burn_path/ flies the same satellites through every kind that can burn.
"""
