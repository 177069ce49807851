from stream import opened


def test_sees_a_tag_that_came_in_pieces():
    assert opened(["<stream>", "<message ", "kind='chat'", ">"]) == ["stream", "message"]
