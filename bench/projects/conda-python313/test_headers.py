from headers import charset


def test_finds_the_charset():
    assert charset("text/html; charset=utf-8") == "utf-8"
