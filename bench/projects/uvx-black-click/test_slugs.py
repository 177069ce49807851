from slugs import slug


def test_joins_words():
    assert slug("Red Build") == "red-build"
