"""Close approaches to other objects, the probability of a collision, and how a neighbour is flown."""
