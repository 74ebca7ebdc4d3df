"""The `planecode` command. Commands import what they need when they run, so that `--help` answers at once."""


def main() -> None:
    from planecode.app.cli.program import run

    run()
