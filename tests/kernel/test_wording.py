from deadband.kernel.wording import told_apart


def test_amounts_that_differ_never_read_the_same():
    assert told_apart(20.561, 5.98) == ("20.56", "5.98")
    assert told_apart(2.5004, 2.4996) == ("2.5004", "2.4996")
    assert told_apart(1.0, 1.0) == ("1.00", "1.00")
