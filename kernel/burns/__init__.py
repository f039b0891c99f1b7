"""The one path of every burn: choosing thrusters, firing them, the rules, and the propellant."""
