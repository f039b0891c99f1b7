"""The Earth and its surroundings: orientation, gravity, Sun and Moon, atmosphere."""
