"""The propagator beside satkit, Orekit, heyoka and brahe."""
