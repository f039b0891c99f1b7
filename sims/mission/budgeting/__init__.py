"""[budget]: allowances on top of what is flown, and the load, dry mass or life that just pays for both."""
