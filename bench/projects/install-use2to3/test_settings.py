from settings import retries


def test_reads_a_number():
    assert retries("3") == 3
