from deadband.sims.cli.console import print_table


def examples() -> None:
    """List the shipped examples."""
    from deadband.sims.scenario.examples import examples as shipped

    print_table(shipped().items())
