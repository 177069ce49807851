// A month in which click 8.2.0 broke typer 0.15.2 and marshmallow 4.0.0 broke environs 10, among a web stack's releases.

export const [BEFORE, AFTER] = ['2025-04-13', '2025-05-13'];
export const BROKEN_BY_CLICK = `import typer
from typer.testing import CliRunner

def test_help():
    app = typer.Typer()
    app.command()(lambda name="x": 0)
    assert CliRunner().invoke(app, ["--help"], catch_exceptions=False).exit_code == 0
`;
export const SLOW_TESTS = 100;
export const SLOW_SUITE = `import pytest, time\n@pytest.mark.parametrize("case", range(${SLOW_TESTS}))\ndef test_slow(case): time.sleep(0.2)\n`;
