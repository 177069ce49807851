from versions import newest


def test_compares_numbers():
    assert newest(["1.9", "1.10"]) == "1.10"
