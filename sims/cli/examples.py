def examples() -> None:
    """List the shipped examples, by task."""
    from deadband import sims

    tasks = sims.list_examples()
    width = max(len(name) for listed in tasks.values() for name in listed)
    for title, listed in tasks.items():
        print(title, *(f"  {name:{width}}  {shows}" for name, shows in listed.items()), sep="\n", end="\n\n")
    print("Run one with `deadband run NAME`, or copy it to edit with `deadband new NAME`.")
