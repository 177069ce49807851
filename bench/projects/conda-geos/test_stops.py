from stops import as_text


def test_writes_all_stops():
    assert as_text([(0, 0), (1, 2)]) == "MULTIPOINT (0 0, 1 2)"
