"""`python -m symbolic` is the sparesym command."""

from symbolic.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
